import { kernelForm } from '../contour/settings';
import { deformationOf } from '../contour/table';
import { Random } from '../hmc/random';
import { compileKernel } from '../kernel/compile';
import { scalarFactor } from '../linear/factor';
import type { Problem } from '../model/problem';
import { equippedSampler } from '../sampler/extras';
import { freshChain, type JobResult } from '../sampler/jobs';
import type { StoredSettings } from '../sampler/settings';
import { chooseEngine } from './engine';
import type { AnyRunOptions } from './options';
import { Pool } from './pool';

export interface Point {
  x: Float64Array;
  tau: number;
}

/**
 * For each point: its row, laid out as `COLUMN` says and with no bridge; z, as pairs of real and imaginary part; and
 * whether it is on the contour.
 */
export type Measure = (points: Point[]) => Promise<Pick<JobResult, 'rows' | 'flowed' | 'valid'>>;

/**
 * Lends `use` a function that measures given configurations, on worker threads. Give it some hundreds at a time.
 * With `jacobian: false` the rows' weights lack log det J.
 */
export async function withMeasure<Value>(
  problem: Problem,
  stored: StoredSettings,
  options: Pick<AnyRunOptions, 'engine' | 'threads' | 'jacobian'>,
  use: (measure: Measure) => Promise<Value>,
): Promise<Value> {
  const pool = new Pool(options.threads);
  try {
    const mass = { matrix: scalarFactor(problem.size), centre: new Float64Array(problem.size) };
    const sampler = { ...equippedSampler(stored), mass, bridge: undefined };
    const compiled = await compileKernel(
      problem,
      deformationOf(kernelForm(sampler, problem.size)),
      await chooseEngine(problem, options),
    );
    const job = { kind: 'measure', jacobian: options.jacobian !== false } as const;
    const random = Random.fromLabels('unused').state();
    return await use(async (points) => {
      if (points.length === 0) return { rows: [], flowed: [], valid: [] };
      // A copy, since a view would take its whole buffer along to the worker.
      return pool.run(
        compiled,
        sampler,
        job,
        points.map(({ x, tau }) => freshChain({ position: x.slice(), tau, random })),
      );
    });
  } finally {
    await pool.close();
  }
}
