// The exact values must share no code with the package, so they have their own complex numbers.

/** Every method takes a real number or a complex one. */
class Complex {
  constructor(re, im) {
    this.re = re;
    this.im = im;
  }

  add(other) {
    const { re, im } = lift(other);
    return new Complex(this.re + re, this.im + im);
  }

  sub(other) {
    const { re, im } = lift(other);
    return new Complex(this.re - re, this.im - im);
  }

  mul(other) {
    const { re, im } = lift(other);
    return new Complex(this.re * re - this.im * im, this.re * im + this.im * re);
  }

  div(other) {
    const { re, im } = lift(other);
    const size = Math.hypot(re, im);
    return this.mul(new Complex(re / size, -im / size)).mul(1 / size);
  }

  neg() {
    return new Complex(-this.re, -this.im);
  }

  square() {
    return this.mul(this);
  }

  /** For a whole exponent from 0. */
  pow(exponent) {
    return exponent === 0 ? complex(1) : this.pow(exponent - 1).mul(this);
  }

  abs() {
    return Math.hypot(this.re, this.im);
  }

  exp() {
    return polar(Math.exp(this.re), this.im);
  }

  log() {
    return new Complex(Math.log(this.abs()), Math.atan2(this.im, this.re));
  }

  cos() {
    return new Complex(Math.cos(this.re) * Math.cosh(this.im), -Math.sin(this.re) * Math.sinh(this.im));
  }

  sin() {
    return new Complex(Math.sin(this.re) * Math.cosh(this.im), Math.cos(this.re) * Math.sinh(this.im));
  }
}

const lift = (value) => (typeof value === 'number' ? new Complex(value, 0) : value);

export const complex = (re, im = 0) => new Complex(re, im);
export const polar = (size, angle) => new Complex(size * Math.cos(angle), size * Math.sin(angle));
export const sum = (terms) => terms.reduce((total, term) => total.add(term), complex(0));
export const product = (factors) => factors.reduce((total, factor) => total.mul(factor), complex(1));
