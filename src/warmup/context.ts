import type { FlowName } from '../contour/settings';
import type { CompiledAction } from '../kernel/compiled-action';
import type { CompiledKernel } from '../kernel/layout';
import type { Problem } from '../model/problem';
import type { Executor } from '../sampler/jobs';
import type { Choices } from './choices';

/** What warm-up is handed. Only `isHurried` looks at a clock, and only when the run has a time limit. */
export interface Tuning {
  problem: Problem;
  derivatives: CompiledAction;
  choices: Choices;
  seed: number;
  executor: Executor;
  compile(flow: FlowName): Promise<CompiledKernel>;
  isHurried(): boolean;
  report(detail: string): void;
}
