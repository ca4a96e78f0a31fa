import type { Budget } from './budget';
import type { Task } from './task';

/** A step of warm-up. It reads a state, and leaves it as it was. */
export interface Stage<State, Found> {
  name: string;
  /** `found` joins the state. `saw` says in a few words what the stage came to, and is absent if it did not apply. */
  run(state: State, budget: Budget): Promise<{ found: Found; saw?: string }>;
}

/** Stages in order. The types see to it that each comes after those whose findings it reads. */
export class Schedule<Start extends Pick<Task, 'report'>, End> {
  private constructor(readonly stages: readonly Stage<never, unknown>[]) {}

  static from<Start extends Pick<Task, 'report'>>(): Schedule<Start, Start> {
    return new Schedule([]);
  }

  next<Found>(stage: Stage<End, Found>): Schedule<Start, End & Found> {
    return new Schedule([...this.stages, stage]);
  }

  async run(start: Start, budget: Budget): Promise<End> {
    let state: object = start;
    for (const stage of this.stages) {
      const { cuts } = budget;
      const { found, saw } = await stage.run(state as never, budget);
      if (saw) start.report(`${stage.name}: ${saw}${budget.cuts > cuts ? ' (short of time)' : ''}`);
      state = { ...state, ...(found as object) };
    }
    return state as End;
  }
}
