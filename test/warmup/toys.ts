// Toy potentials on which a stage can be tested alone, and against formulas.
import { complex } from 'thimble-hmc';
import { expect } from 'vitest';
import { deformationOf } from '../../src/contour/table';
import { compileKernel } from '../../src/kernel/compile';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { bindModel } from '../../src/model/problem';
import { Workbench } from '../../src/sampler/workbench';
import { Budget } from '../../src/warmup/budget';
import { disperse } from '../../src/warmup/disperse';
import { withPeriods } from '../kernel/support';
import { modelOf } from '../run/support';

export const AMPLE = new Budget();
export const SPENT = new Budget(() => 1);

/**
 * S = z²/2 − i k z. K plain Euler steps take x to z = a x + i y, with a = (1 + τ/K)ᴷ and y = k (1 − (1 − τ/K)ᴷ).
 * Then Re S = a² x²/2 + k y − y²/2, det J = a, and the average phase is exp(−(k − y)²/2).
 */
export const shiftedGaussian = (k) => (z) =>
  z
    .square()
    .div(2)
    .sub(z.mul(complex(0, k)))
    .sum();

export function flowedGaussian(k, tau, steps) {
  const stretch = steps ? (1 + tau / steps) ** steps : 1;
  const lift = steps ? k * (1 - (1 - tau / steps) ** steps) : 0;
  return { stretch, floor: k * lift - lift ** 2 / 2, phase: Math.exp(-((k - lift) ** 2) / 2) };
}

/** Wells at ±1, with a barrier of this height between them. */
export const wells =
  (height, field = 0) =>
  (z) =>
    z.square().sub(1).square().mul(height).add(z.mul(field)).sum();

/** A task whose jobs run on this thread, as it stands after a survey that found a rate of `rate`. */
export async function taskOf(
  action,
  { size = 1, rate = 1, flow = 'plain', observable = (z) => z.mean(), more = {}, periods, ...choices } = {},
) {
  const bound = bindModel(modelOf(size, action, { position: observable }, more));
  const problem = periods ? withPeriods(bound, periods) : bound;
  const [workbench, kernels] = [new Workbench(), {}];
  return {
    problem,
    action: await CompiledAction.compile(problem),
    choices,
    seed: 1,
    executor: {
      run: async (compiled, sampler, job, chains) => workbench.run(compiled, sampler, job, structuredClone(chains)),
    },
    compile: (form) => (kernels[JSON.stringify(form)] ??= compileKernel(problem, deformationOf(form), 'wasm')),
    report: () => undefined,
    scales: { rate, rates: () => undefined },
    flow,
  };
}

/** 128 walkers with a sampler that is set by hand, and are spread evenly over its range of τ. */
export async function walkersOf(task, sampler = {}, burnIn = 30) {
  const walkers = await disperse({ ...task, choices: {} }, { flow: 'plain', flowSteps: 0 }, task.scales);
  walkers.set(sampler);
  const [low, high] = walkers.sampler.tau;
  walkers.setTau((walker) => low + ((high - low) * (walker + 0.5)) / walkers.count);
  await walkers.advance(burnIn);
  return walkers;
}

/** The same in wells, with every walker put at one of `places` in turn. */
export async function walkersAt(task, places, sampler = {}) {
  const walkers = await walkersOf(task, sampler, 0);
  walkers.setMass(
    walkers.sampler.mass,
    walkers.chains.map((_, walker) => Float64Array.of(places[walker % places.length])),
  );
  await walkers.advance(10);
  return walkers;
}

/** Runs one stage, and sees to it that the walkers it was given are left as they were. */
export async function findings(stage, state, budget = AMPLE) {
  const snapshot = () =>
    [state.walkers ?? [], state.sources ?? []].flat().map(({ sampler, chains }) => JSON.stringify([sampler, chains]));
  const before = snapshot();
  const { found, saw } = await stage.run(state, budget);
  expect(snapshot()).toEqual(before);
  return { ...found, saw };
}

/** The mean square of n unit normals has a standard error of √(2/n). Four are allowed. */
export function expectUnitNormals(values) {
  expect(values.length).toBeGreaterThanOrEqual(128);
  const meanSquare = values.reduce((sum, value) => sum + value ** 2, 0) / values.length;
  expect(Math.abs(meanSquare - 1)).toBeLessThan(4 * Math.sqrt(2 / values.length));
}

export function expectPhase({ estimates: { averagePhase, averagePhaseError } }, exact, largestError) {
  expect(averagePhaseError).toBeLessThan(largestError);
  expect(Math.abs(averagePhase - exact)).toBeLessThanOrEqual(4 * averagePhaseError + 1e-9);
}

/** A stand-in for a trial or a candidate, of which only the cost, the answer and the mixing count. */
export function outcome({
  tau = [0, 0],
  cost,
  value = 0,
  mixes = true,
  flowSteps = 2,
  cuts = 0,
  trapped = 0,
  crossings = [],
}) {
  const estimates = {
    averagePhase: 0.5,
    averagePhaseError: 0.01,
    observables: { o: { value: [value, 0], error: [0.01, 0.01], tauInt: 1 } },
  };
  const pilot = {
    cost,
    estimates,
    cutShare: cuts / 1000,
    tails: { weights: 0, observables: 0 },
    segment: { trajectories: 1000, trapped, entries: [] },
  };
  return {
    tau: tau[1],
    mixes,
    mixing: { walkers: mixes ? 'mixed' : 'apart' },
    pilot,
    crossings,
    walkers: { sampler: { tau, flowSteps }, tauVaries: tau[0] < tau[1] },
  };
}
