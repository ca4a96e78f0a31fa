import type { Builder } from './builder';
import type { Local, Operation } from './code';

export type IntLike = Int | number;
export type RealLike = Real | number;

/** A whole number in generated code, held as local + offset so that constant parts end up in addresses. */
export class Int {
  constructor(
    readonly code: Builder,
    readonly local: Local | undefined,
    readonly offset = 0,
  ) {}

  add(other: IntLike): Int {
    const { local, offset } = this.code.int(other);
    const both = this.local !== undefined && local !== undefined;
    const sum = both ? this.code.operate('intAdd', this.local, local) : (this.local ?? local);
    return new Int(this.code, sum, this.offset + offset);
  }

  sub(other: IntLike): Int {
    const { local, offset } = this.code.int(other);
    if (local === undefined) return this.add(-offset);
    const difference = this.code.operate('intSub', this.local ?? this.code.intLocal(0), local);
    return new Int(this.code, difference, this.offset - offset);
  }

  mul(other: IntLike): Int {
    const factor = this.code.int(other);
    if (factor.local !== undefined) return this.local === undefined ? factor.mul(this) : this.operate('intMul', factor);
    if (factor.offset === 1) return this;
    if (this.local === undefined || factor.offset === 0) return this.code.int(this.offset * factor.offset);
    const product = this.code.operate('intMul', this.local, this.code.intLocal(factor));
    return new Int(this.code, product, this.offset * factor.offset);
  }

  min(other: IntLike): Int {
    return this.operate('intMin', other);
  }

  max(other: IntLike): Int {
    return this.operate('intMax', other);
  }

  less(other: IntLike): Int {
    return this.operate('intLess', other);
  }

  toReal(): Real {
    return new Real(this.code, this.code.operate('toReal', this.code.intLocal(this)));
  }

  private operate(operation: Operation, other: IntLike): Int {
    return new Int(this.code, this.code.operate(operation, this.code.intLocal(this), this.code.intLocal(other)));
  }
}

/** A vector of doubles in generated code. */
export class Real {
  constructor(
    readonly code: Builder,
    readonly local: Local,
  ) {}

  add(other: RealLike): Real {
    return this.operate('add', other);
  }

  sub(other: RealLike): Real {
    return this.operate('sub', other);
  }

  mul(other: RealLike): Real {
    return this.operate('mul', other);
  }

  div(other: RealLike): Real {
    return this.operate('div', other);
  }

  neg(): Real {
    return this.operate('neg');
  }

  abs(): Real {
    return this.operate('abs');
  }

  sqrt(): Real {
    return this.operate('sqrt');
  }

  /** A NaN in `this` is kept, and one in `other` is dropped; so too in `max`. */
  min(other: RealLike): Real {
    return this.operate('min', other);
  }

  max(other: RealLike): Real {
    return this.operate('max', other);
  }

  shift(operation: 'shiftLeft' | 'shiftRight', bits: number): Real {
    return new Real(this.code, this.code.operate(operation, this.local, this.code.intLocal(bits)));
  }

  less(other: RealLike): Mask {
    return new Mask(this.code, this.operate('less', other).local);
  }

  equal(other: RealLike): Mask {
    return new Mask(this.code, this.operate('equal', other).local);
  }

  operate(operation: Operation, ...others: RealLike[]): Real {
    const locals = others.map((other) => this.code.real(other).local);
    return new Real(this.code, this.code.operate(operation, this.local, ...locals));
  }
}

export class Mask {
  constructor(
    readonly code: Builder,
    readonly local: Local,
  ) {}

  select(whereSet: RealLike, elsewhere: RealLike): Real {
    const { code } = this;
    return new Real(code, code.operate('select', this.local, code.real(whereSet).local, code.real(elsewhere).local));
  }

  and(other: Mask): Mask {
    return new Mask(this.code, this.code.operate('maskAnd', this.local, other.local));
  }

  or(other: Mask): Mask {
    return new Mask(this.code, this.code.operate('maskOr', this.local, other.local));
  }

  not(): Mask {
    return new Mask(this.code, this.code.operate('maskNot', this.local));
  }

  any(): Int {
    return new Int(this.code, this.code.operate('any', this.local));
  }
}
