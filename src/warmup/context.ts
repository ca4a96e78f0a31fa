import type { FlowName } from '../contour/settings';
import type { Derivatives } from '../kernel/compiled-action';
import type { CompiledFlow } from '../kernel/layout';
import type { Problem } from '../model/problem';
import type { Executor } from '../sampler/jobs';
import type { Choices } from './choices';

/** What warm-up is handed. Only `isHurried` looks at a clock, and only when the run has a time limit. */
export interface Tuning {
  problem: Problem;
  derivatives: Derivatives;
  choices: Choices;
  seed: number;
  executor: Executor;
  compile(flow: FlowName): Promise<CompiledFlow>;
  isHurried(): boolean;
  report(detail: string): void;
}
