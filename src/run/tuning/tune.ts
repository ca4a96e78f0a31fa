import { RunError } from '../../errors';
import type { FlowName } from '../../flow/settings';
import type { Range } from '../../hmc/curve';
import type { Settings } from '../settings';
import { type Candidate, fixedCandidate, rangeCandidate } from './candidates';
import type { Tuning } from './context';
import { handOver } from './hand-over';
import { assess, climb, type Rung, type Track } from './ladder';
import { best, rounded } from './numbers';
import { disagree, runPilot } from './pilot';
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
  const scales = await survey(tuning);
  const flow = range?.[1] === 0 ? 'plain' : chooseFlow(tuning, scales);
  const { candidate, lowest } = range ? await tuneGiven(tuning, scales, flow, range) : await search(tuning, scales, flow);
  return handOver(tuning, candidate, lowest);
}

interface Choice {
  candidate: Candidate;
  /** Walkers at the fixed τ at which the candidate's chains must pass between basins. */
  lowest: Walkers;
}

async function tuneGiven(tuning: Tuning, scales: Survey, flow: FlowName, range: Range): Promise<Choice> {
  const [low, high] = range;
  const unflowed = low === 0 ? await equilibrateUnflowed(tuning, scales, flow) : undefined;
  if (unflowed && high === 0) return { candidate: await fixedCandidate(tuning, unflowed, BUDGET.candidate), lowest: unflowed };

  const { walkers: foot, rate } = (await tracksOf(tuning, scales, flow).next()).value as Track;
  const sources: Walkers[] = [];
  for (const tau of new Set([0, 1, 2, 3].map((k) => (k === 3 ? high : low + ((high - low) * k) / 3)))) {
    if (tau > 0) sources.push(await ascend(tuning, { walkers: sources.at(-1) ?? foot, rate }, tau));
  }
  const candidate =
    low === high ? await fixedCandidate(tuning, sources[0], BUDGET.candidate) : await rangeCandidate(tuning, range, sources, BUDGET.candidate);
  return { candidate, lowest: unflowed ?? sources[0] };
}

/** Plain reweighting, if Re S confines the variables at all. Its pilot grows until the average phase shows. */
async function tryUnflowed(tuning: Tuning, scales: Survey, flow: FlowName): Promise<Rung | undefined> {
  const walkers = await equilibrateUnflowed(tuning, scales, flow).catch((error: unknown) => {
    if (!(error instanceof RunError)) throw error;
  });
  if (!walkers) return undefined;
  const rung = await assess(tuning, walkers, BUDGET.rung);
  if (!rung.mixes) return undefined;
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

async function search(tuning: Tuning, scales: Survey, flow: FlowName): Promise<Choice> {
  const unflowed = await tryUnflowed(tuning, scales, flow);
  const budget = Math.max(BUDGET.rung, tuning.problem.singular ? (unflowed?.pilot.stretch.work ?? 0) / 5 : 0);
  const ladders: Rung[][] = [];
  const hasSignProblem = !unflowed || unflowed.pilot.estimates.averagePhase < 0.9;
  for await (const track of hasSignProblem ? tracksOf(tuning, scales, flow) : []) {
    ladders.push(await climb(tuning, track, budget, unflowed?.pilot));
    const isFarBehind = unflowed && !(costOf(bestRung(ladders[0])) < 2 * costOf(unflowed));
    if (isFarBehind || tuning.isHurried()) break;
  }

  const plain = async ({ walkers }: Rung): Promise<Choice> => ({
    candidate: await fixedCandidate(tuning, walkers, Math.max(BUDGET.candidate, 5 * budget)),
    lowest: walkers,
  });
  if (unflowed && !(WORTHWHILE * costOf(bestRung([unflowed, ...ladders.flat()])) < costOf(unflowed))) return plain(unflowed);

  const top = bestRung(ladders.flat());
  const flowed = await flowedChoice(tuning, ladders.find((rungs) => rungs.includes(top)) as Rung[], unflowed, 5 * budget);
  if (!unflowed || costOf(top) < costOf(unflowed) / 4) return flowed;
  const rival = await plain(unflowed);
  const isBetter = WORTHWHILE * costOf(flowed.candidate) < costOf(rival.candidate);
  return isBetter && !disagree(flowed.candidate.pilot, rival.candidate.pilot) ? flowed : rival;
}

/**
 * The range reaches from the best rung down to where the walkers mix, and at least to half of it: the lower half is a
 * witness for the upper. Zeros of a determinant wall off basins too rare for the walkers to show, so there it starts at 0.
 */
async function flowedChoice(tuning: Tuning, rungs: Rung[], unflowed: Rung | undefined, budget: number): Promise<Choice> {
  const top = bestRung(rungs);
  const below = rungs.filter(({ tau }) => tau <= top.tau);
  const pilotBudget = Math.max(BUDGET.candidate, budget);
  const mixing = below.findLast(({ mixes }) => mixes);
  if (tuning.choices.algorithm === 'metropolis') {
    const { walkers } = mixing ?? below[0];
    return { candidate: await fixedCandidate(tuning, walkers, pilotBudget), lowest: walkers };
  }

  const safe = mixing === top ? top : (below[below.indexOf(mixing as Rung) - 1] ?? mixing);
  const startsAtZero = unflowed && (tuning.problem.singular || !safe);
  const low = startsAtZero ? 0 : Math.min((safe ?? below[0]).tau, rounded(top.tau / 2));
  const candidate = await rangeCandidate(tuning, [low, top.tau], below.map(({ walkers }) => walkers), pilotBudget);
  return { candidate, lowest: (startsAtZero ? unflowed : (safe ?? below[0])).walkers };
}
