import type { FlowName } from '../contour/settings';
import { type Candidate, fixedCandidate, rangeCandidate } from './candidates';
import type { Tuning } from './context';
import { assess, climb, type Rung } from './ladder';
import { testMixing } from './mixing';
import { best, rounded, spread } from './numbers';
import { BUDGET, costOf, disagree, runPilot } from './pilot';
import { chooseRange } from './range-choice';
import type { Survey } from './survey';
import { equilibrateUnflowed, tracksOf, untamedFlow } from './tracks';
import type { Walkers } from './walkers';

/** A flow must beat plain reweighting by this factor in work, to make up for the noise of the pilots. */
const WORTHWHILE = 1.15;
/** Walkers that are spread over this many times the action's own length are not confined by it. */
const ADRIFT = 100;

/** Plain reweighting, if Re S confines the variables at all. Its pilot grows until the average phase shows. */
async function tryUnflowed(tuning: Tuning, walkers: Walkers): Promise<Rung | undefined> {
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
  return costOf(leader) < Infinity
    ? leader
    : best(rungs, ({ pilot: { estimates } }) => estimates.averagePhaseError - estimates.averagePhase || 0);
}

/** Taming caps the rise of Re S, so it cannot confine variables that have drifted off at τ = 0, poles or not. */
function confiningFlow(tuning: Tuning, scales: Survey, unflowed: Walkers): FlowName {
  const { choices, problem } = tuning;
  const { flow } = unflowed.sampler;
  if (flow !== 'tamed' || choices.flow || choices.lambda || problem.period) return flow;
  const points = unflowed.points();
  const isAdrift = points[0].some((_, i) => spread(points.map((x) => x[i])) * Math.sqrt(scales.rate) > ADRIFT);
  return isAdrift ? untamedFlow(tuning, scales) : flow;
}

/** Where τ was not given: plain reweighting against the best range of each ladder. */
export async function search(tuning: Tuning, scales: Survey, likeliest: FlowName): Promise<Candidate> {
  const walkers = await equilibrateUnflowed(tuning, scales, likeliest);
  const unflowed = await tryUnflowed(tuning, walkers);
  const flow = unflowed ? likeliest : confiningFlow(tuning, scales, walkers);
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
