import type { Executor } from '../sampler/jobs';
import { workPerTrajectory } from '../sampler/work';
import type { Task } from './task';

export class AllowanceSpent extends Error {}

/** Bounds a search whose length cannot be foreseen. It counts work and reads no clock, so a seed still fixes its end. */
export class Allowance {
  constructor(private left: number) {}

  /** The task, with all that it does charged here. Its work throws `AllowanceSpent` once nothing is left. */
  charging<State extends Task>(task: State): State {
    const executor: Executor = {
      run: (compiled, sampler, job, chains) => {
        const measureEvery = job.kind === 'advance' && job.measure ? sampler.measureEvery : Infinity;
        const trajectories = job.kind === 'advance' ? job.trajectories : 1;
        this.charge(trajectories * chains.length * workPerTrajectory(compiled, { ...sampler, measureEvery }));
        return task.executor.run(compiled, sampler, job, chains);
      },
    };
    const aboutToWork = (work: number): void => {
      this.charge(work);
      task.aboutToWork?.(work);
    };
    return { ...task, executor, aboutToWork };
  }

  lift(): void {
    this.left = Infinity;
  }

  private charge(work: number): void {
    if ((this.left -= work) < 0) throw new AllowanceSpent();
  }
}
