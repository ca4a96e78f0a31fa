import { Complex } from './complex';
import { type Elementary, isRealValued } from './elementary';
import type { Routine } from './graph';

/** An expression, by its place in `Expressions.list`. Operands come before their users. */
export type Id = number;

type Form =
  | { kind: 'input'; array: string; index: number }
  /** constant + Σ coefficient × operand. With no operands, this is a constant. */
  | { kind: 'sum'; constant: Complex; coefficients: Complex[] }
  /** Π operand ^ power, with whole powers of either sign. */
  | { kind: 'product'; powers: number[] }
  | { kind: 'conjugate' }
  | { kind: 'apply'; name: Elementary }
  | { kind: 'call'; routine: Routine }
  | { kind: 'result'; index: number };

/** `real` is set where the imaginary part is known to vanish. */
export type Expression = Form & { operands: Id[]; real: boolean };

export const ZERO = new Complex(0);
export const ONE = new Complex(1);

export function isZero({ re, im }: Complex): boolean {
  return re === 0 && im === 0;
}

export function isOne({ re, im }: Complex): boolean {
  return re === 1 && im === 0;
}

/** The simplified graph: flat sums and products in a normal form, in which equal expressions are one and the same. */
export class Expressions {
  readonly list: Expression[] = [];
  private readonly ids = new Map<string, Id>();
  private readonly numberIds = new Map<number, number>();

  input(array: string, index: number, real: boolean): Id {
    return this.intern(`${array}[${index}`, { kind: 'input', array, index, operands: [], real });
  }

  sum(constant: Complex, terms: Iterable<[Id, Complex]>): Id {
    const sorted = [...terms].filter(([, coefficient]) => !isZero(coefficient)).sort(([a], [b]) => a - b);
    if (sorted.length === 1 && isZero(constant) && isOne(sorted[0][1])) return sorted[0][0];
    const operands = sorted.map(([id]) => id);
    const coefficients = sorted.map(([, coefficient]) => coefficient);
    const isRealPart = this.isConjugatePair(operands) && isZero(coefficients[0].sub(coefficients[1].conj()));
    const real = constant.im === 0 && (isRealPart || sorted.every(([id, { im }]) => im === 0 && this.list[id].real));
    const key = `+${this.keyOf(constant)} ${operands.join()} ${coefficients.map((value) => this.keyOf(value)).join()}`;
    return this.intern(key, { kind: 'sum', constant, coefficients, operands, real });
  }

  product(factors: Iterable<[Id, number]>): Id {
    const sorted = [...factors].filter(([, power]) => power !== 0).sort(([a], [b]) => a - b);
    if (sorted.length === 0) return this.sum(ONE, []);
    if (sorted.length === 1 && sorted[0][1] === 1) return sorted[0][0];
    const operands = sorted.map(([id]) => id);
    const powers = sorted.map(([, power]) => power);
    const isSquaredModulus = this.isConjugatePair(operands) && powers[0] === powers[1];
    const real = isSquaredModulus || operands.every((id) => this.list[id].real);
    return this.intern(`*${operands.join()} ${powers.join()}`, { kind: 'product', powers, operands, real });
  }

  conjugate(id: Id): Id {
    const { kind, operands, real } = this.list[id];
    if (real) return id;
    return kind === 'conjugate' ? operands[0] : this.intern(`~${id}`, { kind: 'conjugate', operands: [id], real });
  }

  apply(name: Elementary, id: Id): Id {
    return this.intern(`${name}(${id}`, { kind: 'apply', name, operands: [id], real: isRealValued(name) });
  }

  call(routine: Routine, operands: Id[]): Id {
    return this.intern(`${routine}(${operands.join()}`, { kind: 'call', routine, operands, real: false });
  }

  result(call: Id, index: number): Id {
    return this.intern(`#${call} ${index}`, { kind: 'result', index, operands: [call], real: false });
  }

  /** Marks what `outputs` need, looking no further than what `isKnown`. */
  needed(outputs: Iterable<Id>, isKnown: (id: Id) => boolean = () => false): Uint8Array {
    const marks = new Uint8Array(this.list.length);
    for (const id of outputs) marks[id] = 1;
    for (let id = marks.length - 1; id >= 0; id--) {
      if (marks[id] && !isKnown(id)) for (const operand of this.list[id].operands) marks[operand] = 1;
    }
    return marks;
  }

  /** A short name for a number: printing doubles would dominate the time to compile. */
  keyOf({ re, im }: Complex): string {
    return `${this.numberId(re)}:${this.numberId(im)}`;
  }

  private isConjugatePair(operands: Id[]): boolean {
    const second = this.list[operands[1] ?? 0];
    return operands.length === 2 && second.kind === 'conjugate' && second.operands[0] === operands[0];
  }

  private numberId(value: number): number {
    let id = this.numberIds.get(value);
    if (id === undefined) this.numberIds.set(value, (id = this.numberIds.size));
    return id;
  }

  private intern(key: string, expression: Expression): Id {
    let id = this.ids.get(key);
    if (id === undefined) this.ids.set(key, (id = this.list.push(expression) - 1));
    return id;
  }
}
