import { Complex } from './complex';
import { type Elementary, isRealValued } from './elementary';
import type { Routine } from './graph';
import { IntList, Sequences } from './sequences';
import type { Terms } from './terms';

/** An expression, by its number. Operands come before their users. */
export type Id = number;

/** A complex number, by its place in `Expressions.numbers`. */
export type NumberId = number;

export enum Kind {
  /** Entry `indexOf` of the array `nameOf`. */
  Input,
  /** constant + Σ coefficient × operand. With no operands, this is a constant. */
  Sum,
  /** Π operand ^ power, with whole powers of either sign. */
  Product,
  Conjugate,
  /** The elementary function `nameOf`. */
  Apply,
  /** The routine `nameOf`. */
  Call,
  /** Result `indexOf` of a call. */
  Result,
}

export const ZERO = new Complex(0);
export const ONE = new Complex(1);

export function isZero({ re, im }: Complex): boolean {
  return re === 0 && im === 0;
}

/** An expression is the sequence of its kind, a name, one more number, and then each operand with a weight. */
const HEADER = 3;

const parts = new Float64Array(2);
const bits = new Int32Array(parts.buffer);

/** The simplified graph: flat sums and products in a normal form, in which equal expressions are one and the same. */
export class Expressions {
  readonly numbers: Complex[] = [];
  private readonly numberBits = new Sequences();
  private readonly zero = this.intern(ZERO);
  private readonly one = this.intern(ONE);
  private readonly names: string[] = [];
  private readonly sequences = new Sequences();
  private readonly realness = new IntList();

  get size(): number {
    return this.sequences.count;
  }

  kindOf(id: Id): Kind {
    return this.sequences.at(id, 0);
  }

  nameOf(id: Id): string {
    return this.names[this.sequences.at(id, 1)];
  }

  indexOf(id: Id): number {
    return this.sequences.at(id, 2);
  }

  /** Of a sum. */
  constantOf(id: Id): NumberId {
    return this.sequences.at(id, 2);
  }

  /** Of its operands. */
  countOf(id: Id): number {
    return (this.sequences.lengthOf(id) - HEADER) >> 1;
  }

  operandOf(id: Id, k = 0): Id {
    return this.sequences.at(id, HEADER + 2 * k);
  }

  operandsOf(id: Id): Int32Array {
    return new Int32Array(this.countOf(id)).map((_, k) => this.operandOf(id, k));
  }

  /** The `NumberId` of an operand's coefficient, or its power. */
  weightOf(id: Id, k = 0): number {
    return this.sequences.at(id, HEADER + 2 * k + 1);
  }

  /** Whether its imaginary part is known to vanish. */
  isReal(id: Id): boolean {
    return this.realness.data[id] > 0;
  }

  isInput(id: Id, array: string): boolean {
    return this.kindOf(id) === Kind.Input && this.nameOf(id) === array;
  }

  numberId(value: Complex): NumberId {
    return value === ONE ? this.one : value === ZERO ? this.zero : this.intern(value);
  }

  input(array: string, index: number, real: boolean): Id {
    return this.begin(Kind.Input, index, array).end(real);
  }

  constant(value: Complex): Id {
    return this.begin(Kind.Sum, this.numberId(value)).end(value.im === 0);
  }

  /** The terms must have been collected. */
  sum(constant: Complex, { ids, weights, length }: Terms<Complex>): Id {
    if (length === 1 && isZero(constant) && weights[0].re === 1 && weights[0].im === 0) return ids[0];
    const isRealPart = length === 2 && this.isConjugate(ids[1], ids[0]) && isZero(weights[0].sub(weights[1].conj()));
    let areReal = true;
    this.begin(Kind.Sum, this.numberId(constant));
    for (let k = 0; k < length; k++) {
      this.with(ids[k], this.numberId(weights[k]));
      areReal &&= weights[k].im === 0 && this.isReal(ids[k]);
    }
    return this.end(constant.im === 0 && (isRealPart || areReal));
  }

  /** Likewise. */
  product({ ids, weights, length }: Terms<number>): Id {
    if (length === 0) return this.constant(ONE);
    if (length === 1) return this.power(ids[0], weights[0]);
    const isSquaredModulus = length === 2 && this.isConjugate(ids[1], ids[0]) && weights[0] === weights[1];
    let areReal = true;
    this.begin(Kind.Product);
    for (let k = 0; k < length; k++) {
      this.with(ids[k], weights[k]);
      areReal &&= this.isReal(ids[k]);
    }
    return this.end(isSquaredModulus || areReal);
  }

  power(id: Id, exponent: number): Id {
    return exponent === 1 ? id : this.begin(Kind.Product).with(id, exponent).end(this.isReal(id));
  }

  conjugate(id: Id): Id {
    if (this.isReal(id)) return id;
    return this.kindOf(id) === Kind.Conjugate ? this.operandOf(id) : this.begin(Kind.Conjugate).with(id).end(false);
  }

  apply(name: Elementary, id: Id): Id {
    return this.begin(Kind.Apply, 0, name).with(id).end(isRealValued(name));
  }

  call(routine: Routine, operands: Int32Array): Id {
    this.begin(Kind.Call, 0, routine);
    for (const operand of operands) this.with(operand);
    return this.end(false);
  }

  result(call: Id, index: number): Id {
    return this.begin(Kind.Result, index).with(call).end(false);
  }

  /** Marks what `outputs` need, looking no further than what `isKnown`. */
  needed(outputs: Iterable<Id>, isKnown?: Uint8Array): Uint8Array {
    const marks = new Uint8Array(this.size);
    for (const id of outputs) marks[id] = 1;
    for (let id = marks.lastIndexOf(1); id >= 0; id--) {
      if (!marks[id] || isKnown?.[id]) continue;
      for (let k = this.countOf(id) - 1; k >= 0; k--) marks[this.operandOf(id, k)] = 1;
    }
    return marks;
  }

  private isConjugate(id: Id, of: Id): boolean {
    return this.kindOf(id) === Kind.Conjugate && this.operandOf(id) === of;
  }

  private intern(value: Complex): NumberId {
    // Adding zero turns −0 into +0.
    parts[0] = value.re + 0;
    parts[1] = value.im + 0;
    for (let k = 0; k < bits.length; k++) this.numberBits.push(bits[k]);
    const id = this.numberBits.end();
    if (id === this.numbers.length) this.numbers.push(value);
    return id;
  }

  private begin(kind: Kind, number = 0, name?: string): this {
    const { names, sequences } = this;
    if (name !== undefined && !names.includes(name)) names.push(name);
    sequences.push(kind);
    sequences.push(name === undefined ? -1 : names.indexOf(name));
    sequences.push(number);
    return this;
  }

  private with(operand: Id, weight = 0): this {
    this.sequences.push(operand);
    this.sequences.push(weight);
    return this;
  }

  private end(real: boolean): Id {
    const id = this.sequences.end();
    if (id === this.realness.length) this.realness.push(Number(real));
    return id;
  }
}
