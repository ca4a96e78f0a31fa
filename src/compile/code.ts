/**
 * The loop form: what the compiler makes, and all that an emitter sees.
 *
 * A program works on one flat memory, addressed in bytes. A `real` is a vector of doubles with one lane per chain,
 * a `mask` is the result of comparing two, and an `int` is one whole number that all lanes share.
 */

export type Type = 'int' | 'real' | 'mask';

/** Each operation's result type, then the types of its operands. */
export const OPERATIONS = {
  add: ['real', 'real', 'real'],
  sub: ['real', 'real', 'real'],
  mul: ['real', 'real', 'real'],
  div: ['real', 'real', 'real'],
  neg: ['real', 'real'],
  abs: ['real', 'real'],
  sqrt: ['real', 'real'],
  /** `b < a ? b : a`, so that a NaN in the first operand is kept, and one in the second is dropped. */
  min: ['real', 'real', 'real'],
  /** `a < b ? b : a`, likewise. */
  max: ['real', 'real', 'real'],
  bitAnd: ['real', 'real', 'real'],
  bitOr: ['real', 'real', 'real'],
  bitXor: ['real', 'real', 'real'],
  /** Shifts the 64 bits of each lane, filling with zeros. */
  shiftLeft: ['real', 'real', 'int'],
  shiftRight: ['real', 'real', 'int'],
  less: ['mask', 'real', 'real'],
  equal: ['mask', 'real', 'real'],
  maskAnd: ['mask', 'mask', 'mask'],
  maskOr: ['mask', 'mask', 'mask'],
  maskNot: ['mask', 'mask'],
  select: ['real', 'mask', 'real', 'real'],
  /** 1 if the mask is set in some lane, else 0. */
  any: ['int', 'mask'],
  toReal: ['real', 'int'],
  intAdd: ['int', 'int', 'int'],
  intSub: ['int', 'int', 'int'],
  intMul: ['int', 'int', 'int'],
  intMin: ['int', 'int', 'int'],
  intMax: ['int', 'int', 'int'],
  intLess: ['int', 'int', 'int'],
} as const satisfies Record<string, readonly Type[]>;

export type Operation = keyof typeof OPERATIONS;

/** A local of a procedure, by its place in `locals`. */
export type Local = number;

/** The byte at `base` + `offset`. Neither is ever negative, and a vector's address is a multiple of its size. */
export interface Address {
  base: Local;
  offset: number;
}

export type Statement =
  | { kind: 'constant'; result: Local; value: number }
  | { kind: 'operation'; result: Local; operation: Operation; operands: Local[] }
  | { kind: 'copy'; result: Local; source: Local }
  /** Reads a vector, one double into every lane, or a 32-bit integer. */
  | { kind: 'load'; result: Local; what: 'vector' | 'broadcast' | 'int'; address: Address }
  /** Writes a vector or a 32-bit integer, by the type of `value`. */
  | { kind: 'store'; value: Local; address: Address }
  /** for (counter = from; counter < to; counter += step), with a positive step, which the body may set. */
  | { kind: 'loop'; counter: Local; from: Local; to: Local; step: Local; body: Statement[] }
  | { kind: 'if'; condition: Local; body: Statement[] }
  | { kind: 'call'; name: string; operands: Local[] };

/** The first `parameterCount` locals are the parameters, and all of those are ints. */
export interface Procedure {
  name: string;
  exported: boolean;
  parameterCount: number;
  locals: Type[];
  body: Statement[];
}

export interface Program {
  lanes: number;
  /** Each comes after those that it calls. */
  procedures: Procedure[];
}

/** The locals that a statement itself reads or writes, leaving out those of its body. */
export function localsOf(statement: Statement): Local[] {
  switch (statement.kind) {
    case 'constant':
      return [statement.result];
    case 'operation':
      return [statement.result, ...statement.operands];
    case 'copy':
      return [statement.result, statement.source];
    case 'load':
      return [statement.result, statement.address.base];
    case 'store':
      return [statement.value, statement.address.base];
    case 'loop':
      return [statement.counter, statement.from, statement.to, statement.step];
    case 'if':
      return [statement.condition];
    case 'call':
      return statement.operands;
  }
}

/** Names go into source text, so that nothing but a plain identifier may pass. */
export function identifier(name: string): string {
  if (!/^[A-Za-z]\w*$/.test(name)) throw new Error(`${JSON.stringify(name)} cannot name a procedure`);
  return name;
}
