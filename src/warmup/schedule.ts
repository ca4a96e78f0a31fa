/**
 * Warm-up chooses all that was not given, for the least error per unit of work, and then freezes it.
 *
 *     τ free:    survey ─▶ plain reweighting ─▶ annealing ─▶ shortlist ─▶ adaptation ─▶ comparison ─▶ starts
 *     τ given:   survey ─▶ approach ────────────────────────────────────▶ adaptation ─▶ comparison ─▶ starts
 *
 *     adaptation:   placement ─▶ m(τ) ─▶ W(τ) ─▶ mixing ─▶ trajectory ─▶ pilot ─▶ W̃(τ)
 *
 * The words:
 * - *Walkers* are the many short chains on which a sampler is tuned. None of their samples enters a result.
 * - *Annealing* raises τ in steps, and brings the walkers to equilibrium at each.
 * - A *pilot run* is a short run with measurements. Its *cost* is its largest error squared, times its work.
 * - A *trial* is one flow time, with its walkers and a pilot run.
 * - A *proposal* is a range of τ that is worth a sampler, and a *candidate* is that sampler once it is adapted.
 */
import type { Settings } from '../sampler/settings';
import type { Budget } from './budget';
import type { Adapting } from './candidate';
import { Schedule } from './stage';
import { adaptation } from './stages/adaptation';
import { annealing } from './stages/annealing';
import { approach } from './stages/approach';
import { comparison } from './stages/comparison';
import { mixing } from './stages/mixing';
import { pilot } from './stages/pilot';
import { placement } from './stages/placement';
import { plainReweighting } from './stages/plain-reweighting';
import { shortlist } from './stages/shortlist';
import { starts } from './stages/starts';
import { survey } from './stages/survey';
import { tauMass } from './stages/tau-mass';
import { tauPotential } from './stages/tau-potential';
import { tauWeights } from './stages/tau-weights';
import { trajectory } from './stages/trajectory';
import { givenRange, type Task } from './task';

export const ADAPTATION = Schedule.from<Adapting>()
  .next(placement)
  .next(tauMass)
  .next(tauPotential)
  .next(mixing)
  .next(trajectory)
  .next(pilot)
  .next(tauWeights);

export const TAU_FREE = Schedule.from<Task>()
  .next(survey)
  .next(plainReweighting)
  .next(annealing)
  .next(shortlist)
  .next(adaptation(ADAPTATION))
  .next(comparison(ADAPTATION))
  .next(starts);

export const TAU_GIVEN = Schedule.from<Task>()
  .next(survey)
  .next(approach)
  .next(adaptation(ADAPTATION))
  .next(comparison(ADAPTATION))
  .next(starts);

export async function tune(task: Task, budget: Budget): Promise<Settings> {
  return (await (givenRange(task.choices) ? TAU_GIVEN : TAU_FREE).run(task, budget)).settings;
}
