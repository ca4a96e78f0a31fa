import { bench, loadModel, type Params } from 'thimble-hmc';
import { bestTime } from '../dist/api/bench';
import type { Engine } from '../dist/compile/targets/engine';
import { deformationOf } from '../dist/contour/table';
import { compileKernel } from '../dist/kernel/compile';
import { Kernel } from '../dist/kernel/kernel';
import { bindModel } from '../dist/model/problem';
import { runLapack } from './baselines';
import { against, type Cell, type Section, table } from './section';

const LENGTHS = [8, 10, 16, 24];

/** With no flow. The first chain is at the baseline's point, and the others pivot in their own ways. */
async function timeGradient(params: Params, engine: Engine): Promise<{ nanoseconds: number; first: number }> {
  const problem = bindModel(await loadModel('thirring-2d'), params);
  const compiled = await compileKernel(problem, deformationOf('plain'), engine);
  const kernel = new Kernel(compiled, { flowSteps: 0 }, { chains: 32, jacobian: 'none' });
  const { chains, position } = kernel;
  position.forEach((_, k) => (position[k] = 0.8 * Math.sin(1 + (k % chains) + Math.floor(k / chains) ** 2)));
  return { nanoseconds: bestTime(() => kernel.evaluate(false)) / chains, first: kernel.gradient[0] };
}

export const fermions: Section = async ({ engines, folder }) => {
  const engine = engines[engines.length - 1];
  const model = await loadModel('thirring-2d');
  const [rows, times]: [Cell[][], number[][]] = [[], []];
  for (const length of LENGTHS) {
    const params = { nt: length, nx: length };
    const { nsPerForce, compileMs } = await bench(model, { params, engine });
    const [gradient, massless] = [await timeGradient(params, engine), await timeGradient({ ...params, m: 0 }, engine)];
    const lapack = runLapack(length, folder);
    if (lapack && !(Math.abs(lapack.gradient0 - gradient.first) < 1e-9)) throw new Error('LAPACK gives another force');
    const own = [nsPerForce, gradient.nanoseconds, massless.nanoseconds, lapack?.oneColumn, lapack?.allColumns];
    times.push(own.map((time = NaN) => time / 1000));
    const seconds = against(compileMs / 1000, length === 16 ? { most: 30 } : undefined);
    rows.push([`${length}×${length}`, ...times[times.length - 1], seconds]);
  }
  const growth = 2 * Math.log(LENGTHS[LENGTHS.length - 1] / LENGTHS[0]);
  const powers = times[times.length - 1].map((time, k) => Math.log(time / times[0][k]) / growth);
  rows.push(['power of the sites', ...powers.map((power, k) => against(power, k < 3 ? { most: 2.1 } : undefined)), '']);
  const headings = ['ten flow steps', 'no flow', 'no flow, m = 0', 'LAPACK, one column', 'LAPACK, all columns'];
  return [
    '## Fermions',
    'Microseconds per force per chain for `thirring-2d`, and per banded LU and solve for LAPACK.',
    table(['sites', ...headings, 'compiling, s'], rows),
  ];
};
