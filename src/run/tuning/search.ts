import type { FlowName } from '../../flow/settings';
import type { Track } from './ascent';
import { type Candidate, fixedCandidate, rangeCandidate } from './candidates';
import type { Tuning } from './context';
import { assess, climb, type Rung } from './ladder';
import { testMixing } from './mixing';
import { best, rounded } from './numbers';
import { BUDGET, costOf, disagree, runPilot } from './pilot';
import { chooseRange } from './range-choice';
import type { Survey } from './survey';
import { equilibrateUnflowed, tracksOf, untamedFlow } from './tracks';

/** A flow must beat plain reweighting by this factor in work, to make up for the noise of the pilots. */
const WORTHWHILE = 1.15;

/** Plain reweighting, if Re S confines the variables at all. Its pilot grows until the average phase shows. */
async function tryUnflowed(tuning: Tuning, scales: Survey, flow: FlowName): Promise<Rung | undefined> {
  const walkers = await equilibrateUnflowed(tuning, scales, flow);
  const rung = await assess(tuning, walkers, BUDGET.rung);
  // Where nothing confines them, walkers drift apart for ever, and their average phase is noise.
  if (!rung.mixes && !(rung.pilot.cost < Infinity && (await testMixing(tuning, walkers)).basinsMix)) return undefined;
  const limit = tuning.problem.singular ? BUDGET.unflowed : BUDGET.candidate;
  while (rung.pilot.cost === Infinity && rung.pilot.stretch.work < limit / 2 && !tuning.isHurried()) {
    const { work } = rung.pilot.stretch;
    rung.pilot = await runPilot(walkers, Math.min(limit, 5 * work), 0);
    if (rung.pilot.stretch.work <= work) break;
  }
  return rung;
}

/** Of rungs whose phase is lost in noise, the one with most signal is the best guess. */
function bestRung(rungs: Rung[]): Rung {
  const leader = best(rungs, costOf);
  return costOf(leader) < Infinity ? leader : best(rungs, ({ pilot }) => -pilot.estimates.effectiveSamples);
}

/** Where τ was not given: plain reweighting against the best range of each ladder. */
export async function search(tuning: Tuning, scales: Survey, flow: FlowName): Promise<Candidate> {
  const unflowed = await tryUnflowed(tuning, scales, flow);
  const budget = Math.max(BUDGET.rung, tuning.problem.singular ? (unflowed?.pilot.stretch.work ?? 0) / 5 : 0);
  const ladders: Rung[][] = [];
  const hasSignProblem = !unflowed || unflowed.pilot.estimates.averagePhase < 0.9;
  const tracks = async function* (): AsyncGenerator<Track> {
    if (hasSignProblem) yield* tracksOf(tuning, scales, flow);
    // Taming caps the rise of Re S, which an integral that only oscillates needs, poles or not.
    const isChosenHere = !tuning.choices.flow && !tuning.choices.lambda;
    if (!unflowed && flow === 'tamed' && isChosenHere) yield* tracksOf(tuning, scales, untamedFlow(tuning, scales));
  };
  for await (const track of tracks()) {
    ladders.push(await climb(tuning, track, budget, unflowed?.pilot));
    const isFarBehind = unflowed && !(costOf(bestRung(ladders[0])) < 2 * costOf(unflowed));
    if (isFarBehind || tuning.isHurried()) break;
  }

  const pilotBudget = Math.max(BUDGET.candidate, 5 * budget);
  const top = bestRung([...(unflowed ? [unflowed] : []), ...ladders.flat()]);
  if (unflowed && (top === unflowed || !(WORTHWHILE * costOf(top) < costOf(unflowed))))
    return fixedCandidate(tuning, unflowed.walkers, pilotBudget);

  const flowed = await flowedCandidate(
    tuning,
    ladders.find((rungs) => rungs.includes(top)) as Rung[],
    unflowed !== undefined,
    pilotBudget,
  );
  if (!unflowed || (flowed.basinsMix && costOf(flowed) < costOf(unflowed) / 4)) return flowed;
  const rival = await fixedCandidate(tuning, unflowed.walkers, pilotBudget);
  const isBetter = WORTHWHILE * costOf(flowed) < costOf(rival);
  return isBetter && flowed.basinsMix && !disagree(flowed.pilot, rival.pilot) ? flowed : rival;
}

async function flowedCandidate(
  tuning: Tuning,
  rungs: Rung[],
  mayReachZero: boolean,
  budget: number,
): Promise<Candidate> {
  const top = bestRung(rungs);
  if (tuning.choices.algorithm === 'metropolis') {
    const { walkers } = rungs.findLast(({ tau, mixes }) => mixes && tau <= top.tau) ?? rungs[0];
    return fixedCandidate(tuning, walkers, budget);
  }
  // Zeros of a determinant wall off basins too rare for the walkers to show, and only τ = 0 is free of those walls.
  const [first, high] = chooseRange(rungs, top, mayReachZero && tuning.problem.singular);
  const sources = rungs.filter(({ tau }) => tau <= high).map(({ walkers }) => walkers);
  const lows = [first, first / 3, mayReachZero ? 0 : first / 10].map(rounded);
  let candidate: Candidate | undefined;
  for (const low of new Set(lows)) {
    candidate = await rangeCandidate(tuning, [low, high], sources, budget);
    if (candidate.basinsMix || tuning.isHurried()) break;
  }
  return candidate as Candidate;
}
