/** A complex number as JSON holds it. */
export type Pair = [re: number, im: number];

/** An immutable complex number, for hand-derived derivatives and exact solutions. */
export class Complex {
  constructor(
    readonly re: number,
    readonly im = 0,
  ) {}

  static from(value: Complex | Readonly<Pair> | number): Complex {
    if (typeof value === 'number') return new Complex(value);
    return 're' in value ? new Complex(value.re, value.im) : new Complex(value[0], value[1]);
  }

  add(other: Complex | number): Complex {
    if (typeof other === 'number') return new Complex(this.re + other, this.im);
    return new Complex(this.re + other.re, this.im + other.im);
  }

  sub(other: Complex | number): Complex {
    if (typeof other === 'number') return new Complex(this.re - other, this.im);
    return new Complex(this.re - other.re, this.im - other.im);
  }

  mul(other: Complex | number): Complex {
    if (typeof other === 'number') return new Complex(this.re * other, this.im * other);
    return new Complex(this.re * other.re - this.im * other.im, this.re * other.im + this.im * other.re);
  }

  div(other: Complex | number): Complex {
    if (typeof other === 'number') return new Complex(this.re / other, this.im && this.im / other);
    if (other.im === 0) return this.div(other.re);
    // Scaled, so that |other|² can neither overflow nor vanish.
    const scale = Math.max(Math.abs(other.re), Math.abs(other.im));
    const unit = other.div(scale);
    return this.mul(unit.conj()).div(scale * (unit.re ** 2 + unit.im ** 2));
  }

  /** A whole power, by repeated squaring. */
  pow(exponent: number): Complex {
    if (!Number.isInteger(exponent)) throw new RangeError(`Complex.pow takes a whole exponent, not ${exponent}`);
    if (exponent < 0) return new Complex(1).div(this.pow(-exponent));
    if (exponent <= 1) return exponent ? this : new Complex(1);
    const half = this.pow(Math.floor(exponent / 2));
    return exponent % 2 ? half.mul(half).mul(this) : half.mul(half);
  }

  neg(): Complex {
    return new Complex(-this.re, -this.im);
  }

  conj(): Complex {
    return new Complex(this.re, -this.im);
  }

  abs(): number {
    return Math.hypot(this.re, this.im);
  }

  exp(): Complex {
    const modulus = Math.exp(this.re);
    return new Complex(modulus * Math.cos(this.im), this.im && modulus * Math.sin(this.im));
  }

  toJSON(): Pair {
    return [this.re, this.im];
  }
}
