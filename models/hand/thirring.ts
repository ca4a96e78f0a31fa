import { Complex } from 'thimble-hmc';

type Params = Record<'n' | 'g2' | 'm' | 'mu', number>;

// These use the closed form det D ∝ cosh w + cosh(n asinh m), with w = n mu + i ΣA, and so also check `logDet`.

const I = new Complex(0, 1);

const sum = (terms: Complex[]): Complex => terms.reduce((total, term) => total.add(term));
const cosh = (w: Complex): Complex => w.exp().add(w.neg().exp()).div(2);
const sinh = (w: Complex): Complex => w.exp().sub(w.neg().exp()).div(2);

/** The first two derivatives of log det D with respect to w. */
function logDetDerivatives(field: Complex[], { n, m, mu }: Params): [Complex, Complex] {
  const w = I.mul(sum(field)).add(n * mu);
  const determinant = cosh(w).add(Math.cosh(n * Math.asinh(m)));
  const first = sinh(w).div(determinant);
  return [first, cosh(w).div(determinant).sub(first.pow(2))];
}

function gradient(field: Complex[], params: Params): Complex[] {
  const fermionic = I.mul(logDetDerivatives(field, params)[0]);
  const sines = field.map((angle) => sinh(I.mul(angle)).div(I));
  return sines.map((sine) => sine.div(2 * params.g2).sub(fermionic));
}

function hessianTimes(field: Complex[], vector: Complex[], params: Params): Complex[] {
  const fermionic = logDetDerivatives(field, params)[1].mul(sum(vector));
  const curvatures = field.map((angle) => cosh(I.mul(angle)).div(2 * params.g2));
  return curvatures.map((curvature, t) => curvature.mul(vector[t]).add(fermionic));
}

export const derivatives = { gradient, hessianTimes };
