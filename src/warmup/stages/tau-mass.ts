import { fitThroughOrigin } from '../../stats';
import { pooledColumn } from '../../stats/descriptive';
import { COLUMN, rowWidth } from '../../stats/samples';
import { tuneMass } from '../mass-matrix';
import { runPilot } from '../pilot-run';
import { rounded, TAU_MASS } from '../policy';
import type { Stage } from '../stage';
import { tuneStep } from '../step-size';
import type { Task } from '../task';
import { smooth, tabulate } from '../tau-curves';
import type { Placed } from './placement';

export interface Weighed extends Placed {
  /** c of a fit of (2/N) log|det J| to cτ. Absent at fixed τ. */
  massSlope?: number;
}

/** Section 6.1 of arXiv:2112.10519: the mass m(τ) follows the typical |det J|^(2/N). */
export const tauMass: Stage<Task & Placed, Weighed> = {
  name: 'm(τ)',
  async run(state) {
    const { choices, problem } = state;
    const walkers = state.walkers.fork();
    if (!walkers.tauVaries) return { found: { walkers } };
    const { tau: range } = walkers.sampler;
    const { work, samples, degree } = TAU_MASS.fit;
    const { rows } = (await runPilot(walkers, work, samples)).segment;
    const column = (index: number): Float64Array => pooledColumn(rows, rowWidth(problem.observables), index);
    const taus = column(COLUMN.tau);
    const logScales = column(COLUMN.logJacobian).map((value) => (2 * value) / problem.size);
    const isFinite = (_: number, k: number): boolean => Number.isFinite(logScales[k]);
    const massSlope = fitThroughOrigin([...taus.filter(isFinite)], [...logScales.filter(isFinite)]).slope || 0;

    const slope = choices.massSlope === 'fit' ? massSlope : choices.massSlope;
    const curve = smooth(range, taus, logScales, degree);
    const middle = curve((range[0] + range[1]) / 2);
    walkers.set({
      logMass: slope === undefined ? tabulate(range, (tau) => curve(tau) - middle) : range.map((tau) => slope * tau),
    });
    await tuneMass(state, walkers);
    await tuneStep(walkers);
    return { found: { walkers, massSlope }, saw: `c = ${rounded(massSlope)}` };
  },
};
