import { loadModel } from 'thimble-hmc';
import { bestTime } from '../dist/api/bench';
import type { FlowSettings } from '../dist/contour/settings';
import { deformationOf, wholeContour } from '../dist/contour/table';
import { compileKernel } from '../dist/kernel/compile';
import { Kernel } from '../dist/kernel/kernel';
import type { CompiledKernel } from '../dist/kernel/layout';
import { bindModel } from '../dist/model/problem';
import type { FlowPoint } from '../dist/verify/route';
import { TapeRoute } from '../dist/verify/tape';
import { type Baseline, findTorch, runC, runTorch } from './baselines';
import { against, type Cell, type Section, type Setting, table } from './section';

const SIZES = [9, 64, 256, 1024, 4096];
const C_LANES = [1, 4, 8];
const SETTINGS: FlowSettings = { flow: 'plain', flowSteps: 10 };
/** The baselines' point. */
const START = [0.673, 0.727, 0.113, -0.605, -0.767, -0.224, 0.526, 0.791, 0.33];

/** Bounds on the time, as multiples of scalar C for WebAssembly, and of the best C for native code. */
const WASM_TARGETS: Record<number, { most: number }> = { 9: { most: 1.5 }, 64: { most: 3 }, 1024: { most: 3 } };
const NATIVE_TARGETS: Record<number, { most: number }> = { 9: { most: 1.5 }, 64: { most: 1.5 }, 1024: { most: 1.5 } };

function kernelAt(compiled: CompiledKernel, { x, tau }: FlowPoint, chains: number): Kernel {
  const kernel = new Kernel(compiled, SETTINGS, { chains, jacobian: 'none' });
  x.forEach((value, i) => kernel.position.fill(value, i * kernel.chains, (i + 1) * kernel.chains));
  kernel.tau.fill(tau);
  return kernel;
}

async function measure(
  size: number,
  { engines, folder }: Setting,
  python?: string,
): Promise<{ times: Cell[]; ratios: Cell[] }> {
  const problem = bindModel(await loadModel('quartic'), { n: size, xf: 0.7 });
  const point = { x: Array.from({ length: size }, (_, i) => START[i % START.length]), tau: 0.9 / size };
  const tape = new TapeRoute(problem, wholeContour(deformationOf('plain')), SETTINGS);
  const reference = tape.forces(point);
  const timeOf = (name: string, found: Baseline | undefined): number => {
    if (!found) return NaN;
    const ratios = [found.force0 / reference.force[0], found.tauForce / reference.tauForce];
    if (ratios.every((ratio) => Math.abs(ratio - 1) < 1e-9)) return found.nsPerForce;
    throw new Error(`${name} computes another force than the tape at N = ${size}`);
  };
  const timeKernel = (name: string, kernel: Kernel, work: () => void): number => {
    kernel.evaluate(false);
    const nsPerForce = bestTime(work) / kernel.chains;
    return timeOf(name, { nsPerForce, force0: -kernel.gradient[0], tauForce: -kernel.tauGradient[0] });
  };

  const built: CompiledKernel[] = [];
  for (const engine of engines) built.push(await compileKernel(problem, deformationOf('plain'), engine));
  const [wasm, native = NaN] = built.map((compiled) => {
    const kernel = kernelAt(compiled, point, 32);
    return timeKernel(compiled.binary.engine, kernel, () => kernel.evaluate(false));
  });
  const c = C_LANES.map((lanes) => timeOf('C', runC(size, lanes, folder)));
  const torch = python ? timeOf('PyTorch', runTorch(python, size)) : NaN;
  const slow = kernelAt(built[built.length - 1], point, 1);
  const byJacobian = timeKernel('the Jacobian', slow, () => slow.evaluateByJacobian());
  const gain = byJacobian / (native || wasm);
  return {
    times: [wasm, native, ...c, torch, bestTime(() => tape.forces(point)), byJacobian],
    ratios: [
      against(wasm / c[0], WASM_TARGETS[size]),
      against(native / Math.min(...c), NATIVE_TARGETS[size]),
      gain,
      gain / size,
    ],
  };
}

export const force: Section = async (setting) => {
  const python = findTorch();
  const [timeRows, ratioRows]: Cell[][][] = [[], []];
  for (const size of SIZES) {
    const { times, ratios } = await measure(size, setting, python);
    timeRows.push([String(size), ...times]);
    ratioRows.push([String(size), ...ratios]);
  }
  const cHeadings = C_LANES.map((lanes) => (lanes === 1 ? 'C' : `C, ${lanes} lanes`));
  return [
    '## Time per force',
    'Nanoseconds per chain for `quartic`, with ten steps of the plain flow, on one thread. ' +
      `Every column is checked to give the same force. The Jacobian runs on the ${setting.engines.at(-1)} engine.` +
      (python ? '' : ' PyTorch is not installed.'),
    table(['N', 'WebAssembly', 'native', ...cHeadings, 'PyTorch', 'tape', 'by the Jacobian'], timeRows),
    table(['N', 'WebAssembly / C', 'native / best C', 'gain over the Jacobian', 'gain / N'], ratioRows),
  ];
};
