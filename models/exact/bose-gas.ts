import { Complex, type ExactValues } from 'thimble-hmc';

type Params = Record<'size' | 'dims' | 'm' | 'mu' | 'coupling', number>;

/** The free gas, where S = Σₚ K(p) φ*ₚ φₚ and so log Z = −Σₚ log K(p). */
export function exact({ size, dims, m, mu, coupling }: Params): ExactValues | undefined {
  if (coupling !== 0) return undefined;
  const volume = size ** dims;
  let [phiSquared, density] = [0, 0];
  for (let mode = 0; mode < volume; mode++) {
    const momentum = (axis: number): number => (2 * Math.PI * (Math.floor(mode / size ** axis) % size)) / size;
    const forward = new Complex(-mu, momentum(0)).exp();
    const backward = new Complex(mu, -momentum(0)).exp();
    let kernel = new Complex(2 * dims + m * m).sub(forward).sub(backward);
    for (let axis = 1; axis < dims; axis++) kernel = kernel.sub(2 * Math.cos(momentum(axis)));
    // The imaginary parts cancel between p and −p.
    phiSquared += new Complex(1).div(kernel).re / volume;
    density += backward.sub(forward).div(kernel).re / volume;
  }
  return { phiSquared: [phiSquared, 0], density: [density, 0] };
}
