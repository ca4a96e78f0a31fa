import FFT from 'fft.js';
import { Complex, type ExactValues } from 'thimble-hmc';

type Params = Record<'n' | 'time' | 'xf' | 'mass' | 'c2' | 'c4' | 'gamma' | 'alpha', number>;

const TOLERANCE = 1e-8;
const MOST_POINTS = 2 ** 16;
/** Grid points × time steps: a second or two of work. */
const MOST_WORK = 2 ** 25;

/** 1 in the middle of (−1, 1), and smoothly down to 0 at its ends. */
function absorber(fraction: number): number {
  return Math.exp(-36 * fraction ** 24);
}

function interleave(length: number, entry: (index: number) => Complex): Float64Array {
  const parts = new Float64Array(2 * length);
  for (let index = 0; index < length; index++) parts.set(entry(index).toJSON(), 2 * index);
  return parts;
}

function multiplyBy(wave: Float64Array, factors: Float64Array): void {
  for (let i = 0; i < wave.length; i += 2) {
    const re = wave[i] * factors[i] - wave[i + 1] * factors[i + 1];
    wave[i + 1] = wave[i] * factors[i + 1] + wave[i + 1] * factors[i];
    wave[i] = re;
  }
}

/**
 * ∂ log Ψ/∂xf from paths within (−reach, reach). Each integral of the path is a free propagation, which is a phase in
 * momentum space, and the potential is a phase in position space. So the grid is the only approximation.
 */
function onGrid({ n, time, xf, mass, c2, c4, gamma, alpha }: Params, reach: number, points: number): Complex {
  const dt = time / n;
  // Nothing may wrap round the grid. So it has margins as wide as the longest jump that is kept, and room for the
  // hardest kick that is kept. A longer jump leaves the region for good, and a harder kick leads to such a jump.
  const period = 4.5 * reach;
  const topMomentum = Math.min((2.5 * reach * mass) / dt, (Math.PI * points) / period / 2);
  const position = (j: number): number => period * (j / points - 1 / 2);
  const momentum = (j: number): number => (2 * Math.PI * (j < points / 2 ? j : j - points)) / period;
  const impulse = (x: number, duration: number): number => -duration * (2 * c2 * x + 4 * c4 * x ** 3);
  const kick = (x: number, duration: number): Complex => {
    const kept = absorber(x / reach) * absorber(impulse(x, duration) / (2 * topMomentum));
    return new Complex(0, -duration * (c2 * x ** 2 + c4 * x ** 4)).exp().mul(kept);
  };
  const drift = (k: number): Complex =>
    new Complex(0, (-dt * k ** 2) / (2 * mass)).exp().mul(absorber(k / topMomentum));
  const packet = (x: number): Complex => kick(x, dt / 2).mul(Math.exp((-gamma * (x - alpha) ** 2) / 4));

  const wave = interleave(points, (j) => packet(position(j)));
  const kicks = interleave(points, (j) => kick(position(j), dt));
  const drifts = interleave(points, (j) => drift(momentum(j)));
  const fft = new FFT(points);
  const spectrum = new Float64Array(2 * points);
  for (let step = 1; step <= n; step++) {
    fft.transform(spectrum, wave);
    multiplyBy(spectrum, drifts);
    if (step === n) break;
    fft.inverseTransform(wave, spectrum);
    multiplyBy(wave, kicks);
  }

  let [value, slope] = [new Complex(0), new Complex(0)];
  for (let j = 0; j < points; j++) {
    const term = new Complex(0, momentum(j) * (xf + period / 2))
      .exp()
      .mul(new Complex(spectrum[2 * j], spectrum[2 * j + 1]));
    value = value.add(term);
    slope = slope.add(term.mul(new Complex(0, momentum(j))));
  }
  return slope.div(value).add(new Complex(0, impulse(xf, dt / 2)));
}

/** Widens and refines the grid until two in a row agree. If none do, the value is unknown. */
export function exact(params: Params): ExactValues | undefined {
  const { n, xf, gamma, alpha } = params;
  let reach = 1.25 * Math.max(Math.abs(xf), Math.abs(alpha) + 9 / Math.sqrt(gamma || 1));
  let previous: Complex | undefined;
  for (let points = 1024; points <= MOST_POINTS && points * n <= MOST_WORK; points *= 2, reach *= 1.3) {
    const value = onGrid(params, reach, points);
    if (previous && value.sub(previous).abs() < TOLERANCE * (1 + value.abs())) return { logDerivative: value.toJSON() };
    previous = value;
  }
  return undefined;
}
