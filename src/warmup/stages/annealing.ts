import { leastBy } from '../../stats/descriptive';
import { Allowance, AllowanceSpent } from '../allowance';
import { type Flowing, moveSafelyTo, nextTau } from '../anneal';
import type { Budget } from '../budget';
import { landmarksOf, losesBasin } from '../chart';
import { keepClear } from '../keep-clear';
import { meetsCut, stepsFor } from '../flow-steps';
import { variantsOf } from '../flow-variants';
import { longestSafeTau, rulesOutFlow } from '../necks';
import { costOf, describePilot, disagree } from '../pilot-run';
import { EULER, LEARNING, PILOT, SEARCH } from '../policy';
import { isFlowInReach, mayFlowPay } from '../reach';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { bestTrial, gains, runTrial, type Trial } from '../trial';
import type { Reweighted } from './plain-reweighting';
import type { Surveyed } from './survey';

export interface Annealed {
  /** For each variant of the flow, its trials in the order of τ. */
  trials: Trial[][];
  /** What a trial's pilot run was given. */
  trialWork: number;
  landmarks?: Task['landmarks'];
  obstacle?: Task['obstacle'];
}

type State = Task & Surveyed & Reweighted;

/** Raises τ step by step, with a trial at each, until the error per unit of work has clearly passed its minimum. */
export const annealing: Stage<State, Annealed> = {
  name: 'annealing',
  async run(state, budget) {
    const { problem, unflowed } = state;
    const resolvingWork = problem.singular
      ? Math.min(unflowed?.pilot.segment.work ?? 0, state.start ? PILOT.determinantWork : Infinity)
      : 0;
    const trialWork = Math.max(PILOT.trialWork, resolvingWork / PILOT.growth);
    const trials: Trial[][] = [];
    if (unflowed && !(unflowed.pilot.estimates.averagePhase < SEARCH.noSignProblem)) {
      return { found: { trials, trialWork }, saw: 'no flow is needed' };
    }
    if (unflowed && !(isFlowInReach(state) && (!state.start || mayFlowPay(state, unflowed)))) {
      return { found: { trials, trialWork }, saw: 'no flow could repay its Jacobian' };
    }
    // A learnt contour leaves less to gain, so a flow on top must show some of that soon.
    const allowance = new Allowance(state.start && unflowed ? LEARNING.flowAllowance : Infinity);
    try {
      return await annealVariants(allowance.charging(state), { trialWork, allowance }, budget);
    } catch (error) {
      if (error instanceof AllowanceSpent) return { found: { trials, trialWork }, saw: 'no flow has gained in time' };
      throw error;
    } finally {
      allowance.lift();
    }
  },
};

interface Means {
  trialWork: number;
  /** It is lifted once a trial beats the start contour. */
  allowance: Allowance;
}

async function annealVariants(state: State, means: Means, budget: Budget): Promise<{ found: Annealed; saw: string }> {
  const [{ scales, flow, unflowed }, { trialWork }] = [state, means];
  const trials: Trial[][] = [];
  let obstacle: Task['obstacle'];
  const isRuledOut = unflowed && (await rulesOutFlow(state, unflowed.walkers, flow, scales));
  for (const variant of isRuledOut ? [] : budget.rationed(await variantsOf(state, scales, flow, budget), 1)) {
    const first = await variant();
    const longest = unflowed
      ? await longestSafeTau(state, unflowed.walkers, first.walkers.sampler.preconditioner)
      : Infinity;
    if (first.walkers.sampler.tau[0] > longest) break;
    const ascent = await new Annealing(state, first, means, budget).run(longest);
    const cleared = await keepClear(
      state,
      ascent,
      { rate: first.rate, work: trialWork, costToBeat: unflowed?.pilot.cost },
      budget,
    );
    trials.push(cleared.trials);
    obstacle ??= cleared.obstacle;
    if (unflowed && !(costOf(bestTrial(trials[0])) < SEARCH.farBehind * costOf(unflowed))) break;
  }
  if (trials.length === 0) return { found: { trials, trialWork }, saw: 'a flow would close a neck' };
  const { tau, pilot } = bestTrial(trials.flat());
  const landmarks = trials.flatMap(([first]) => landmarksOf(first.walkers));
  return { found: { trials, trialWork, landmarks, obstacle }, saw: `best at τ = ${tau}, ${describePilot(pilot)}` };
}

/** Whether the cost has stopped falling, with too little of the sign problem left for it to fall much further. */
function hasLevelledOff(lower: Trial, upper: Trial): boolean {
  return !gains(lower, upper) && lower.pilot.estimates.averagePhase > SEARCH.mildPhase;
}

/** The trials of one variant of the flow. */
class Annealing {
  private readonly trials: Trial[] = [];
  /** A flow that is far behind plain reweighting, and not gaining, is given up early. */
  private readonly costToBeat: number;

  constructor(
    private readonly state: State,
    private readonly first: Flowing,
    private readonly means: Means,
    private readonly budget: Budget,
  ) {
    this.costToBeat = state.unflowed?.pilot.cost ?? Infinity;
  }

  async run(longest: number): Promise<Trial[]> {
    const { trials, budget } = this;
    trials.push(await runTrial(this.first.walkers, this.means.trialWork, budget));
    while (trials.length < SEARCH.mostTrials && nextTau(this.latest.tau, this.first.rate) <= longest) {
      if (this.latest.walkers.crossings?.[0]?.tau) break;
      // While the phase is lost in noise on every contour, time that is left for samples is of no use.
      const isLost = Math.min(this.costToBeat, ...trials.map(costOf)) === Infinity;
      const trial = await (isLost ? budget.forEvidence() : budget).optional(() => this.tryNext());
      if (!trial || !this.isSound(trial)) break;
      const isLast = this.isFarEnough(trial);
      trials.push(trial);
      if (costOf(trial) < this.costToBeat) this.means.allowance.lift();
      if (isLast) break;
    }
    return trials;
  }

  private get latest(): Trial {
    return this.trials[this.trials.length - 1];
  }

  private async tryAt(tau: number, steps: number): Promise<Trial | undefined> {
    const from = { walkers: this.latest.walkers, rate: this.first.rate };
    const walkers = await moveSafelyTo(this.state, from, { tau, steps }, this.budget);
    return walkers && runTrial(walkers, this.means.trialWork, this.budget);
  }

  private async tryNext(): Promise<Trial | undefined> {
    const { latest, state } = this;
    const tau = nextTau(latest.tau, this.first.rate);
    const trial = await this.tryAt(tau, await stepsFor(state, latest.walkers, tau));
    if (!trial) return undefined;

    const isPromising = latest === leastBy(this.trials, costOf) && costOf(latest) < SEARCH.farBehind * this.costToBeat;
    const isCut = meetsCut(trial.pilot.segment);
    const mayLackSteps = isCut || (isPromising && !gains(latest, trial) && !hasLevelledOff(latest, trial));
    const steps = SEARCH.refinement * trial.walkers.sampler.flowSteps;
    if (!mayLackSteps || state.choices.flowSteps !== undefined || steps > EULER.mostSteps) return trial;
    const finer = await this.budget.optional(() => this.tryAt(tau, steps));
    return finer && (isCut || costOf(finer) < costOf(trial)) ? finer : trial;
  }

  /** Its contour is whole, and gives the same answer as the last one on which the walkers mixed. */
  private isSound({ pilot, mixes, walkers }: Trial): boolean {
    const reference = this.trials.findLast((lower) => lower.mixes && costOf(lower) < Infinity) ?? this.state.unflowed;
    return (
      !losesBasin(this.latest.walkers, walkers) &&
      !meetsCut(pilot.segment) &&
      !(mixes && reference && disagree(reference.pilot, pilot))
    );
  }

  private isFarEnough(trial: Trial): boolean {
    const { latest } = this;
    const time = trial.tau * this.first.rate;
    const best = leastBy(this.trials, costOf);
    const margin = latest === best ? SEARCH.pastMinimum.next : SEARCH.pastMinimum.later;
    const isBehind = costOf(trial) > margin * Math.min(costOf(best), this.costToBeat);
    return (
      trial.pilot.estimates.averagePhase > SEARCH.solvedPhase ||
      trial.walkers.sampler.stepSize < SEARCH.stalledStep ||
      (((isBehind && !gains(latest, trial)) || hasLevelledOff(latest, trial)) && time > SEARCH.tooEarly) ||
      (!trial.mixes && time > SEARCH.late)
    );
  }
}
