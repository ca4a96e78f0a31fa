import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { bench, type BenchResult, loadModel, type Params } from 'thimble-hmc';
import { against, type Cell, type Section, table } from './section';

const SIZES = [64, 256, 1024, 4096];

/** Only a ring of sites gives the Bose gas all these sizes. */
const MODELS: Record<string, (size: number) => Params> = {
  quartic: (size) => ({ n: size }),
  'bose-gas': (size) => ({ size: size / 2, dims: 1 }),
};

/** The power of N by which a cost grows, from the smallest size to the largest. */
function exponent(costs: number[]): number {
  return Math.log(costs[costs.length - 1] / costs[0]) / Math.log(SIZES[SIZES.length - 1] / SIZES[0]);
}

export const scaling: Section = async ({ engines }) => {
  const [forceRows, compileRows]: Cell[][][] = [[], []];
  for (const [name, paramsFor] of Object.entries(MODELS)) {
    const model = await loadModel(name);
    for (const engine of engines) {
      const results: BenchResult[] = [];
      for (const size of SIZES) results.push(await bench(model, { params: paramsFor(size), engine }));
      const times = results.map(({ nsPerForce }) => nsPerForce);
      const counted = exponent(results.map(({ operations }) => operations));
      forceRows.push([name, engine, ...times, against(exponent(times), { most: 1.15 }), counted]);
      const seconds = results.map(({ compileMs }) => compileMs / 1000);
      compileRows.push([name, engine, ...seconds.slice(0, -1), against(seconds[seconds.length - 1], { most: 5 })]);
    }
  }
  const headings = ['model', 'engine', ...SIZES.map((size) => `N = ${size}`)];
  return [
    '## Growth with N',
    'Nanoseconds per force per chain. `bose-gas` is on a ring of N/2 sites.',
    table([...headings, 'exponent', 'exponent of the operation count'], forceRows),
    'Seconds to trace and compile, with an empty cache.',
    table(headings, compileRows),
  ];
};

/** Checks and compiles a model, and prints the seconds that this took and the most megabytes. */
const COMPILING = `
  const [{ loadModel }, { bindModel }, { deformationOf }, { compileKernel }] =
    ['model/load', 'model/problem', 'contour/table', 'kernel/compile'].map((file) => require('./dist/' + file));
  loadModel('bose-gas').then(async (model) => {
    const begin = performance.now();
    await compileKernel(bindModel(model, { size: 12, dims: 4 }), deformationOf('plain'), process.argv[1]);
    console.log(JSON.stringify([(performance.now() - begin) / 1000, process.resourceUsage().maxRSS / 1024]));
  });`;

export const large: Section = async ({ engines }) => {
  const rows = engines.map((engine): Cell[] => {
    // In a process of its own, whose peak memory is that of this work alone.
    const printed = execFileSync(process.execPath, ['-e', COMPILING, engine], { cwd: join(__dirname, '..') });
    const [seconds, megabytes] = JSON.parse(printed.toString());
    return [engine, seconds, against(megabytes, { most: 1000 })];
  });
  return [
    '## A large model',
    'To check, trace and compile `bose-gas` on 12⁴ sites, which has 41,472 variables.',
    table(['engine', 'seconds', 'peak MB'], rows),
  ];
};
