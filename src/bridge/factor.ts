// The constants that ⟨w⟩ × the norm of the sampled density still lacks of Z.
import { seriesIn } from '../contour/matrices';
import type { FlowSettings } from '../contour/settings';
import { RunError } from '../errors';
import { Complex, type Pair } from '../graph/complex';
import { Curve, knotsOf } from '../hmc/curve';
import type { Dynamics } from '../hmc/dynamics';
import type { Mass } from '../hmc/mass';
import { CircuitMachine } from '../kernel/circuit-machine';
import { planJacobian } from '../kernel/costs';
import { Kernel } from '../kernel/kernel';
import { type CompiledKernel, JacobianMethod, MEASURED } from '../kernel/layout';
import { complexRows } from '../kernel/vectors';
import { logDeterminantOf } from '../linear/factor';
import { logSum } from '../stats/descriptive';
import { logDeterminantBySeries } from './tilt';
import { DETERMINANT, TAU_INTEGRAL } from './policy';

type Sampled = FlowSettings & Dynamics & { mass: Mass; reweighting: number[] };

/**
 * Every τ gives the same Z, and the sampled density is in white coordinates, so that
 *
 *     ⟨w⟩ × norm = Z √(det M) ∫ m(τ)^(N/2) exp(−W − W̃) dτ.
 *
 * With no flow, the weights also leave out the constant det J of a linear contour.
 */
export function logFactorOf(compiled: CompiledKernel, sampler: Sampled, aboutToWork?: () => void): Pair {
  const [re, im] = missingLogDeterminant(compiled, sampler, aboutToWork);
  return [re - logDeterminantOf(sampler.mass.matrix) / 2 - logTauIntegral(sampler, compiled.size), im];
}

/** By the trapezoid rule. */
function logTauIntegral({ tau: range, logMass, tauPotential, reweighting }: Sampled, size: number): number {
  const [mass, potential, weights] = [logMass, tauPotential, reweighting].map((values) => new Curve(values, range));
  const logTerm = (tau: number): number => (size / 2) * mass.at(tau) - potential.at(tau) - weights.at(tau);
  if (range[0] === range[1]) return logTerm(range[0]);
  const { intervals } = TAU_INTEGRAL;
  const terms = knotsOf(range, intervals + 1).map((tau, k) => logTerm(tau) - (k % intervals === 0 ? Math.LN2 : 0));
  return logSum(terms) + Math.log((range[1] - range[0]) / intervals);
}

function missingLogDeterminant(compiled: CompiledKernel, sampler: Sampled, aboutToWork?: () => void): Pair {
  const [tilt] = seriesIn(sampler);
  if (!tilt || planJacobian(compiled, sampler).method !== JacobianMethod.Declared) return [0, 0];
  if (compiled.size > DETERMINANT.denseUpTo) {
    const found = logDeterminantBySeries(tilt, (circuit) => new CircuitMachine(compiled.binary, circuit), aboutToWork);
    if (found) return found;
    throw new RunError("log Z needs the determinant of the learnt contour's tilt, and its series does not converge");
  }
  const [whole, declared] = (['dense', 'cheapest'] as const).map((jacobian): Complex => {
    const kernel = new Kernel(compiled, sampler, { chains: 1, mass: sampler.mass, jacobian });
    kernel.measure();
    return complexRows(kernel.measured, kernel.chains, 0)[MEASURED.logDeterminant];
  });
  return whole.sub(declared).toJSON();
}
