import { RunError } from '../../errors';
import type { FlowName } from '../../flow/settings';
import { knotsOf, type Range } from '../../hmc/curve';
import type { Settings } from '../settings';
import { type Candidate, fixedCandidate, rangeCandidate } from './candidates';
import type { Tuning } from './context';
import { handOver } from './hand-over';
import { assess, climb, type Rung, type Track } from './ladder';
import { basinsMix } from './mixing';
import { best } from './numbers';
import { disagree, runPilot } from './pilot';
import { chooseRange } from './range-choice';
import { type Survey, survey } from './survey';
import { ascend, chooseFlow, equilibrateUnflowed, tracksOf } from './tracks';
import type { Walkers } from './walkers';

/** Nominal seconds for the pilot of a rung, for that of a candidate, and at most for resolving the phase at τ = 0. */
const BUDGET = { rung: 0.01, candidate: 0.08, unflowed: 1.5 };
/** A flow must beat plain reweighting by this factor in work, to make up for the noise of the pilots. */
const WORTHWHILE = 1.15;

/** Warm-up: chooses all that was not given, for the least error per unit of work, and freezes it. */
export async function tune(tuning: Tuning): Promise<Settings> {
  const { tau, flowSteps } = tuning.choices;
  const range: Range | undefined = flowSteps === 0 ? [0, 0] : typeof tau === 'number' ? [tau, tau] : tau;
  const scales = survey(tuning);
  const flow = range?.[1] === 0 ? 'plain' : chooseFlow(tuning, scales);
  return handOver(tuning, await (range ? tuneGiven(tuning, scales, flow, range) : search(tuning, scales, flow)));
}

async function tuneGiven(tuning: Tuning, scales: Survey, flow: FlowName, range: Range): Promise<Candidate> {
  const [low, high] = range;
  if (high === 0) return fixedCandidate(tuning, await equilibrateUnflowed(tuning, scales, flow), BUDGET.candidate);

  const { walkers: foot, rate } = (await tracksOf(tuning, scales, flow).next()).value as Track;
  const sources: Walkers[] = [];
  for (const tau of new Set([...knotsOf(range, 4).slice(0, -1), high])) {
    if (tau > 0) sources.push(await ascend(tuning, { walkers: sources.at(-1) ?? foot, rate }, tau));
  }
  return low === high ? fixedCandidate(tuning, sources[0], BUDGET.candidate) : rangeCandidate(tuning, range, sources, BUDGET.candidate);
}

/** Plain reweighting, if Re S confines the variables at all. Its pilot grows until the average phase shows. */
async function tryUnflowed(tuning: Tuning, scales: Survey, flow: FlowName): Promise<Rung | undefined> {
  const walkers = await equilibrateUnflowed(tuning, scales, flow).catch((error: unknown) => {
    if (!(error instanceof RunError)) throw error;
  });
  if (!walkers) return undefined;
  const rung = await assess(tuning, walkers, BUDGET.rung);
  // Where nothing confines them, walkers drift apart for ever, and their average phase is noise.
  if (!rung.mixes && !(rung.pilot.cost < Infinity && (await basinsMix(tuning, walkers)))) return undefined;
  const limit = tuning.problem.singular ? BUDGET.unflowed : BUDGET.candidate;
  while (rung.pilot.cost === Infinity && rung.pilot.stretch.work < limit / 2 && !tuning.isHurried()) {
    const { work } = rung.pilot.stretch;
    rung.pilot = await runPilot(walkers, Math.min(limit, 5 * work), 0);
    if (rung.pilot.stretch.work <= work) break;
  }
  return rung;
}

const costOf = ({ pilot }: Rung | Candidate): number => pilot.cost;

/** Of rungs whose phase is lost in noise, the one with most signal is the best guess. */
function bestRung(rungs: Rung[]): Rung {
  const leader = best(rungs, costOf);
  return costOf(leader) < Infinity ? leader : best(rungs, ({ pilot }) => -pilot.estimates.effectiveSamples);
}

async function search(tuning: Tuning, scales: Survey, flow: FlowName): Promise<Candidate> {
  const unflowed = await tryUnflowed(tuning, scales, flow);
  const budget = Math.max(BUDGET.rung, tuning.problem.singular ? (unflowed?.pilot.stretch.work ?? 0) / 5 : 0);
  const ladders: Rung[][] = [];
  const hasSignProblem = !unflowed || unflowed.pilot.estimates.averagePhase < 0.9;
  for await (const track of hasSignProblem ? tracksOf(tuning, scales, flow) : []) {
    ladders.push(await climb(tuning, track, budget, unflowed?.pilot));
    const isFarBehind = unflowed && !(costOf(bestRung(ladders[0])) < 2 * costOf(unflowed));
    if (isFarBehind || tuning.isHurried()) break;
  }

  const pilotBudget = Math.max(BUDGET.candidate, 5 * budget);
  const top = bestRung([...(unflowed ? [unflowed] : []), ...ladders.flat()]);
  if (unflowed && (top === unflowed || !(WORTHWHILE * costOf(top) < costOf(unflowed)))) return fixedCandidate(tuning, unflowed.walkers, pilotBudget);

  const flowed = await flowedCandidate(tuning, ladders.find((rungs) => rungs.includes(top)) as Rung[], unflowed !== undefined, pilotBudget);
  if (!unflowed || (flowed.basinsMix && costOf(flowed) < costOf(unflowed) / 4)) return flowed;
  const rival = await fixedCandidate(tuning, unflowed.walkers, pilotBudget);
  const isBetter = WORTHWHILE * costOf(flowed) < costOf(rival);
  return isBetter && flowed.basinsMix && !disagree(flowed.pilot, rival.pilot) ? flowed : rival;
}

async function flowedCandidate(tuning: Tuning, rungs: Rung[], mayReachZero: boolean, budget: number): Promise<Candidate> {
  const top = bestRung(rungs);
  if (tuning.choices.algorithm === 'metropolis') {
    const { walkers } = rungs.findLast(({ tau, mixes }) => mixes && tau <= top.tau) ?? rungs[0];
    return fixedCandidate(tuning, walkers, budget);
  }
  // Zeros of a determinant wall off basins too rare for the walkers to show, and only τ = 0 is free of those walls.
  const [first, high] = chooseRange(rungs, top, mayReachZero && tuning.problem.singular);
  const sources = rungs.filter(({ tau }) => tau <= high).map(({ walkers }) => walkers);
  const lows = [first, first / 3, mayReachZero ? 0 : first / 10].map((low) => Number(low.toPrecision(2)));
  let candidate: Candidate | undefined;
  for (const low of new Set(lows)) {
    candidate = await rangeCandidate(tuning, [low, high], sources, budget);
    if (candidate.basinsMix || tuning.isHurried()) break;
  }
  return candidate as Candidate;
}
