import { loadModel, type Params } from 'thimble-hmc';
import { bestTime, placeChains } from '../dist/api/bench';
import { deformationOf } from '../dist/contour/table';
import { compileKernel } from '../dist/kernel/compile';
import { Kernel } from '../dist/kernel/kernel';
import { bindModel } from '../dist/model/problem';
import { type Cell, type Section, table } from './section';

const CASES: [string, Params][] = [
  ['one-link', {}],
  ['thirring', { n: 8 }],
  ['thirring', { n: 16 }],
  ['stephanov', { n: 4 }],
  ['stephanov', { n: 10 }],
  ['bose-gas', { size: 4, dims: 4 }],
];
const FLOWS = ['plain', 'tamed'] as const;

export const models: Section = async ({ engines }) => {
  const columns = FLOWS.flatMap((flow) => engines.map((engine) => ({ flow, engine })));
  const rows: Cell[][] = [];
  for (const [name, params] of CASES) {
    const problem = bindModel(await loadModel(name), params);
    const row: Cell[] = [name, String(problem.size)];
    for (const { flow, engine } of columns) {
      const compiled = await compileKernel(problem, deformationOf(flow), engine);
      const kernel = new Kernel(compiled, { flowSteps: 10, lambda: 6 }, { chains: 32, jacobian: 'none' });
      placeChains(kernel, problem);
      row.push(bestTime(() => kernel.evaluate(false)) / kernel.chains);
    }
    rows.push(row);
  }
  return [
    '## The built-in models',
    'Nanoseconds per force per chain, with ten flow steps.',
    table(['model', 'N', ...columns.map(({ flow, engine }) => `${flow}, ${engine}`)], rows),
  ];
};
