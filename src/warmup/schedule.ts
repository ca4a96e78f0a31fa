/**
 * Warm-up chooses all that was not given, for the least error per unit of work, and then freezes it.
 *
 *     τ free:   survey ─▶ plain reweighting ─▶ learning ─▶ annealing ─▶ shortlist ─▶ lifting ─┐
 *     τ given:  survey ──────────────────────▶ learning ─▶ approach ──────────────────────────┤
 *                                          starts ◀─ steadying ◀─ comparison ◀─ adaptation ◀──┘
 *     reuse:    survey ─▶ approach ─▶ retest
 *
 *     adaptation: placement ─▶ m(τ) ─▶ stand-in ─▶ W(τ) ─▶ jumps ─▶ trajectory ─▶ mixing ─▶ pilot ─▶ W̃(τ)
 *                 ─▶ singularities
 *
 * The words:
 * - *Walkers* are the many short chains on which a sampler is tuned. None of their samples enters a result.
 * - A *basin* is a region around a minimum of Re S. Wherever walkers come to a new τ, *scouts* look for basins.
 * - *Learning* fits a start contour, on which all later stages build.
 * - *Annealing* raises τ in steps, and brings the walkers to equilibrium at each.
 * - A *pilot run* is a short run with measurements. Its *cost* is its largest error squared, times its work.
 * - A *trial* is one flow time, with its walkers and a pilot run.
 * - A *proposal* is a range of τ that is worth a sampler, and a *candidate* is that sampler once it is adapted.
 */
import { InputError } from '../errors';
import { isAngle } from '../periods';
import { FlowFailure } from './anneal';
import type { Budget } from './budget';
import type { Adapting } from './candidate';
import { crossingsOfSettings } from './crossings';
import { type HandOver, handOver } from './hand-over';
import { Schedule } from './stage';
import { adaptation } from './stages/adaptation';
import { annealing } from './stages/annealing';
import { approach } from './stages/approach';
import { comparison } from './stages/comparison';
import { jumps } from './stages/jumps';
import { learning } from './stages/learning';
import { lifting } from './stages/lifting';
import { mixing } from './stages/mixing';
import { pilot } from './stages/pilot';
import { placement } from './stages/placement';
import { plainReweighting } from './stages/plain-reweighting';
import { retest } from './stages/retest';
import { shortlist } from './stages/shortlist';
import { singularities } from './stages/singularities';
import { standIn } from './stages/stand-in';
import { starts } from './stages/starts';
import { steadying } from './stages/steadying';
import { survey } from './stages/survey';
import { tauMass } from './stages/tau-mass';
import { tauPotential } from './stages/tau-potential';
import { tauWeights } from './stages/tau-weights';
import { trajectory } from './stages/trajectory';
import { givenRange, type Reuse, type Task } from './task';

export const ADAPTATION = Schedule.from<Adapting>()
  .next(placement)
  .next(tauMass)
  .next(standIn)
  .next(tauPotential)
  .next(jumps)
  .next(trajectory)
  .next(mixing)
  .next(pilot)
  .next(tauWeights)
  .next(singularities);

export const TAU_FREE = Schedule.from<Task>()
  .next(survey)
  .next(plainReweighting)
  .next(learning)
  .next(annealing)
  .next(shortlist)
  .next(lifting(ADAPTATION))
  .next(adaptation(ADAPTATION))
  .next(comparison(ADAPTATION))
  .next(steadying)
  .next(starts);

export const TAU_GIVEN = Schedule.from<Task>()
  .next(survey)
  .next(learning)
  .next(approach)
  .next(adaptation(ADAPTATION))
  .next(comparison(ADAPTATION))
  .next(steadying)
  .next(starts);

export const REUSE = Schedule.from<Task & { reused: Reuse }>().next(survey).next(approach).next(retest);

export async function tune(task: Task, budget: Budget): Promise<HandOver> {
  const { settings, evidence } = await (givenRange(task.choices) ? TAU_GIVEN : TAU_FREE).run(task, budget);
  return { settings, evidence };
}

/** Keeps the sampler of some settings, and gathers its evidence on this task's integral. */
export async function reuse(task: Task, reused: Reuse, budget: Budget): Promise<HandOver> {
  const { flow, tau, flowSteps, lambda, symmetry } = reused.settings;
  const turned = symmetry?.rotations.flat().flatMap(([first, second]) => [first, second]);
  if (turned?.some((variable) => isAngle(task.problem.periods, variable)))
    throw new InputError('settings.symmetry rotates a variable that is an angle in this model: tune it afresh');
  const start = {
    ...task,
    reused,
    start: reused.settings.contour,
    choices: { flow, tau, flowSteps, lambda, startingPoints: task.choices.startingPoints },
  };
  try {
    const { settings, evidence } = await REUSE.run(start, budget);
    return { settings, evidence };
  } catch (error) {
    // The settings' own starts may still lie where the flow holds, so there can be a run, though not a reliable one.
    if (error instanceof FlowFailure)
      return handOver(start, reused.settings, {
        mixing: { walkers: 'basin-lost' },
        crossings: await crossingsOfSettings(start, reused.settings),
      });
    throw error;
  }
}
