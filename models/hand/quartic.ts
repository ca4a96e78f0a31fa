import { Complex } from 'thimble-hmc';

type Params = Record<'n' | 'time' | 'xf' | 'mass' | 'c2' | 'c4' | 'gamma' | 'alpha', number>;

const MINUS_I = new Complex(0, -1);

/**
 * The form that the gradient and the Hessian share: a second difference along the path, the potential's term, and the
 * packet's. The first site has a link on one side only, and so half the potential.
 */
function alongPath(path: Complex[], potential: Complex[], packet: Complex, { n, time, mass }: Params): Complex[] {
  const dt = time / n;
  return potential.map((term, k) => {
    const ahead = path[k].sub(path[k + 1]);
    const stretch = k === 0 ? ahead : ahead.add(path[k].sub(path[k - 1]));
    const bulk = MINUS_I.mul(stretch.mul(mass / dt).sub(term.mul(k === 0 ? dt / 2 : dt)));
    return k === 0 ? bulk.add(packet) : bulk;
  });
}

function gradient(z: Complex[], params: Params): Complex[] {
  const { xf, c2, c4, gamma, alpha } = params;
  const slopes = z.map((x) => x.mul(2 * c2).add(x.pow(3).mul(4 * c4)));
  return alongPath([...z, new Complex(xf)], slopes, z[0].sub(alpha).mul(gamma / 2), params);
}

function hessianTimes(z: Complex[], vector: Complex[], params: Params): Complex[] {
  const { c2, c4, gamma } = params;
  const curvatures = z.map((x) => x.mul(x.mul(12 * c4)).add(2 * c2));
  const terms = curvatures.map((curvature, k) => curvature.mul(vector[k]));
  return alongPath([...vector, new Complex(0)], terms, vector[0].mul(gamma / 2), params);
}

export const derivatives = { gradient, hessianTimes };
