import { identifier, type Local, type Operation, type Procedure, type Program, type Statement } from '../code';
import { assignSlots } from './slots';

export const WASM_LANES = 2;

/** An instruction that takes the operands in order, or else the code for them. */
const INSTRUCTIONS: Record<Operation, string | ((...operands: string[]) => string)> = {
  add: 'f64x2.add',
  sub: 'f64x2.sub',
  mul: 'f64x2.mul',
  div: 'f64x2.div',
  neg: 'f64x2.neg',
  abs: 'f64x2.abs',
  sqrt: 'f64x2.sqrt',
  min: 'f64x2.pmin',
  max: 'f64x2.pmax',
  bitAnd: 'v128.and',
  bitOr: 'v128.or',
  bitXor: 'v128.xor',
  shiftLeft: 'i64x2.shl',
  shiftRight: 'i64x2.shr_u',
  less: 'f64x2.lt',
  equal: 'f64x2.eq',
  maskAnd: 'v128.and',
  maskOr: 'v128.or',
  maskNot: 'v128.not',
  select: (mask, whereSet, elsewhere) => `${whereSet} ${elsewhere} ${mask} v128.bitselect`,
  any: 'v128.any_true',
  toReal: 'f64.convert_i32_s f64x2.splat',
  intAdd: 'i32.add',
  intSub: 'i32.sub',
  intMul: 'i32.mul',
  intMin: (a, b) => `${a} ${b} ${a} ${b} i32.lt_s select`,
  intMax: (a, b) => `${a} ${b} ${a} ${b} i32.gt_s select`,
  intLess: 'i32.lt_s',
};

const LOADS = { vector: 'v128.load', broadcast: 'v128.load64_splat', int: 'i32.load' } as const;

/** The program in WebAssembly's text format. It imports its memory as `kernel.memory`. */
export function emitWasm({ lanes, procedures }: Program): string {
  if (lanes !== WASM_LANES) throw new Error(`WebAssembly has ${WASM_LANES} lanes, not ${lanes}`);
  return ['(module (import "kernel" "memory" (memory 0))', ...procedures.map(emitProcedure), ')'].join('\n');
}

function realLiteral(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? '-0' : String(value);
  return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
}

function emitProcedure(procedure: Procedure): string {
  const { name, exported, parameterCount, locals } = procedure;
  const { slotOf, types } = assignSlots(procedure);
  const get = (local: Local): string => `local.get ${slotOf[local]}`;
  const set = (local: Local): string => `local.set ${slotOf[local]}`;
  const emitBlock = (block: Statement[]): string => block.map(emit).join('\n');

  function emit(statement: Statement): string {
    switch (statement.kind) {
      case 'constant': {
        const { result, value } = statement;
        if (locals[result] === 'int') return `i32.const ${value} ${set(result)}`;
        return `v128.const f64x2 ${realLiteral(value)} ${realLiteral(value)} ${set(result)}`;
      }
      case 'operation': {
        const rule = INSTRUCTIONS[statement.operation];
        const operands = statement.operands.map(get);
        const value = typeof rule === 'string' ? `${operands.join(' ')} ${rule}` : rule(...operands);
        return `${value} ${set(statement.result)}`;
      }
      case 'copy':
        return `${get(statement.source)} ${set(statement.result)}`;
      case 'load': {
        const { result, what, address } = statement;
        return `${get(address.base)} ${LOADS[what]} offset=${address.offset} ${set(result)}`;
      }
      case 'store': {
        const { value, address } = statement;
        return `${get(address.base)} ${get(value)} ${types[slotOf[value]]}.store offset=${address.offset}`;
      }
      case 'loop': {
        const { counter, from, to, step, body } = statement;
        const goesOn = `${set(counter)} ${get(counter)} ${get(to)} i32.lt_s`;
        const next = `${get(counter)} ${get(step)} i32.add ${goesOn} br_if 0`;
        return `${get(from)} ${goesOn} if loop\n${emitBlock(body)}\n${next} end end`;
      }
      case 'if':
        return `${get(statement.condition)} if\n${emitBlock(statement.body)}\nend`;
      case 'call':
        return `${statement.operands.map(get).join(' ')} call $${identifier(statement.name)}`;
    }
  }

  const signature = `$${identifier(name)} ${exported ? `(export "${name}")` : ''} (param${' i32'.repeat(parameterCount)})`;
  return `(func ${signature} (local ${types.slice(parameterCount).join(' ')})\n${emitBlock(procedure.body)})`;
}
