import { Random } from '../hmc/random';
import type { ComplexArray, CompiledAction } from '../kernel/compiled-action';
import { canPrecondition, Rates } from '../kernel/preconditioner';
import { fromWhite, scalarFactor, solve, type SparseFactor } from '../linear/factor';
import type { Tuning } from './context';
import { median, norm } from './numbers';

/** No mode is taken to be slower than this share of the fastest: Re H̄H holds no more digits. */
const SLOWEST_SHARE = 1e-7;

/** The scales of an action, read from its Hessian. */
export interface Survey {
  /** The rate of the plain flow's fastest mode. */
  rate: number;
  /** The whole spectrum, found when it is first asked for. Nothing, where the matrix is too large to factor. */
  rates(): Rates | undefined;
}

export function normalVector(random: Random, size: number): Float64Array {
  return Float64Array.from({ length: size }, () => random.normal());
}

function asComplex(x: Float64Array): ComplexArray {
  return Float64Array.from({ length: 2 * x.length }, (_, k) => (k % 2 ? 0 : x[k / 2]));
}

/** How many points to average a Hessian over. Large systems average over their own sites. */
export function surveySize(size: number): number {
  return size <= 32 ? 32 : size <= 300 ? 16 : 4;
}

/** The rate at which the flow stretches its fastest mode at z: the norm of A conj(H), by power iteration. */
export function localRate(derivatives: CompiledAction, z: ComplexArray, preconditioner?: SparseFactor): number {
  let vector: Float64Array = z.map((_, k) => Math.cos(k * k));
  for (let iteration = 0; iteration < 6; iteration++) {
    const length = norm(vector) || 1;
    const product = derivatives.hessianTimes(
      z,
      vector.map((entry) => entry / length),
    );
    const parts = [1, -1].map((sign, part) => {
      const values = Float64Array.from({ length: derivatives.size }, (_, i) => sign * product[2 * i + part]);
      return preconditioner ? solve(preconditioner, values) : values;
    });
    vector = product.map((_, k) => parts[k % 2][k >> 1]);
  }
  return norm(vector) < Infinity ? norm(vector) : Infinity;
}

/** The median ignores points near a pole. */
export function typicalRate(derivatives: CompiledAction, points: ComplexArray[]): number {
  return median(points.slice(0, 9).map((z) => localRate(derivatives, z)));
}

/** Points about the origin, as widely spread as a Gaussian of this precision matrix. */
function cloud(tuning: Tuning, precision: SparseFactor): ComplexArray[] {
  const { size } = tuning.problem;
  const random = Random.fromLabels('survey', tuning.seed);
  return Array.from({ length: surveySize(size) }, () => asComplex(fromWhite(precision, normalVector(random, size))));
}

/** Nothing is known of the variables' units, so this looks for the width w at which the curvature is 1/w². */
export function survey(tuning: Tuning): Survey {
  const { size, period } = tuning.problem;
  const derivatives = tuning.derivatives;
  const least = period ? ((2 * Math.PI) / period) ** 2 / 4 : 1e-30;
  let rate = 1;
  for (let iteration = 0; iteration < 40; iteration++) {
    const found = typicalRate(derivatives, cloud(tuning, scalarFactor(size, rate)));
    // A linear or constant action has no scale at all.
    if (found === 0 && iteration === 0) break;
    const ratio = Math.max(found, least) / rate;
    rate *= Math.abs(Math.log(ratio)) < 0.3 ? ratio : Math.min(ratio ** 0.4, 100);
    if (Math.abs(Math.log(ratio)) < 0.3) break;
  }
  let rates: Rates | undefined;
  const measure = (): Rates => new Rates(derivatives, cloud(tuning, scalarFactor(size, rate)));
  return { rate, rates: () => (canPrecondition(derivatives) ? (rates ??= measure()) : undefined) };
}

/** B ≈ |H| at these points, or a multiple of the unit matrix where that cannot be had. */
export function preconditionerAt(
  tuning: Tuning,
  { rate, rates: findRates }: Survey,
  points?: ComplexArray[],
): SparseFactor {
  const { size, period } = tuning.problem;
  const floor = Math.max(SLOWEST_SHARE * rate, period ? 0.1 * ((2 * Math.PI) / period) ** 2 : 0);
  const fallback = scalarFactor(size, rate);
  const rates = findRates();
  if (!rates) return fallback;
  const at = (where: ComplexArray[]): SparseFactor =>
    new Rates(tuning.derivatives, where).preconditioner(floor) ?? fallback;
  // The slow modes are wide, and the curvature out there is what counts for them.
  return at(points ?? cloud(tuning, rates.preconditioner(floor) ?? fallback));
}
