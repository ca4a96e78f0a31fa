import { workOf } from '../../sampler/work';
import { clamp } from '../../stats/descriptive';
import { COLUMN, rowWidth } from '../../stats/samples';
import type { Budget } from '../budget';
import { hasDynamicsByHand } from '../choices';
import { tuneMass } from '../mass-matrix';
import { JACOBIAN_FIT, LEARNING, rounded } from '../policy';
import type { Stage } from '../stage';
import { fitted, type Sample, spreadOf } from '../stand-in-fit';
import { tuneStep } from '../step-size';
import type { Task } from '../task';
import type { Walkers } from '../walkers';
import type { Placed } from './placement';

/** Where a flow's |det J| spreads the weights, moves an estimate of it into the sampled action. */
export const standIn: Stage<Task & Placed, Placed> = {
  name: 'stand-in',
  async run(state, budget) {
    const { walkers: before, problem, choices } = state;
    const unchanged = { found: { walkers: before } };
    if (before.sampler.flowSteps === 0 || problem.size < LEARNING.fewestVariables) return unchanged;
    // What is set by hand is meant for the paper's action, Re S.
    if (hasDynamicsByHand(choices) || choices.tauPotential || choices.reweighting) return unchanged;
    const first = spreadOf(before, await samplesOf(before.fork(), JACOBIAN_FIT.firstLook));
    const walkers = first > JACOBIAN_FIT.narrow ? await withStandIn(state, before, budget.forEvidence()) : undefined;
    if (!walkers) return unchanged;
    const last = spreadOf(walkers, await samplesOf(walkers, JACOBIAN_FIT.firstLook));
    return { found: { walkers }, saw: `log |w| spreads by ${rounded(last)}, down from ${rounded(first)}` };
  },
};

/** Each fit draws the walkers towards where |det J| is large, and the next one learns what is there. */
async function withStandIn(task: Task, from: Walkers, budget: Budget): Promise<Walkers | undefined> {
  const { rounds, samples: wanted, worthwhile } = JACOBIAN_FIT;
  const { trajectory, measurement } = workOf(from.compiled, from.sampler);
  const count = clamp(wanted.work / (trajectory + measurement), wanted.least, wanted.most);
  let walkers = from.fork();
  for (const round of budget.rationed(Array(rounds).keys())) {
    const samples = await samplesOf(walkers, count);
    const { standIn: next, explained } = fitted(task, walkers, samples);
    if (round === 0 && !(explained > worthwhile)) return undefined;
    if (!(explained > 0)) break;
    walkers = await walkers.forkOnKernel(task, { standIn: next });
    await walkers.advance(JACOBIAN_FIT.settling);
    await tuneMass(task, walkers);
    await tuneStep(walkers);
  }
  return walkers.sampler.standIn && walkers;
}

/** Walker by walker. */
async function samplesOf(walkers: Walkers, count: number): Promise<Sample[]> {
  const { size, observables } = walkers.compiled;
  const [measuring, width] = [walkers.fork({ measureEvery: 1 }), rowWidth(observables)];
  const each = Math.ceil(count / walkers.count);
  const { rows, configurations } = await measuring.advance(each, { measure: 'withJacobian', keepConfigurations: true });
  walkers.chains = measuring.chains;
  const samples = rows.flatMap((own, walker) =>
    Array.from({ length: each }, (_, k) => ({
      x: configurations[walker].subarray(k * size, (k + 1) * size),
      tau: own[k * width + COLUMN.tau],
      left: own[k * width + COLUMN.logWeight],
    })),
  );
  // A basin's boost is in the weight too, and is no part of the Jacobian.
  const cells = walkers.cells(samples.map(({ x }) => x));
  return samples
    .map((sample, k) => ({ ...sample, left: sample.left + (cells?.[k].logBoost ?? 0) }))
    .filter(({ left }) => Number.isFinite(left));
}
