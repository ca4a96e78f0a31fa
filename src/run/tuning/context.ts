import type { Derivatives } from '../../flow/derivatives';
import type { CompiledFlow } from '../../flow/layout';
import type { FlowName } from '../../flow/settings';
import type { Problem } from '../../model/problem';
import type { Choices } from '../options';
import type { Executor } from '../pool';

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
