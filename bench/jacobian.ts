import { loadModel } from 'thimble-hmc';
import { bestTime } from '../dist/api/bench';
import type { FlowSettings } from '../dist/contour/settings';
import { deformationOf } from '../dist/contour/table';
import type { Complex } from '../dist/graph/complex';
import { compileKernel } from '../dist/kernel/compile';
import { principal } from '../dist/kernel/vectors';
import { factorFromCholesky, SymmetricBand } from '../dist/linear/band';
import type { SparseFactor } from '../dist/linear/factor';
import { bindModel } from '../dist/model/problem';
import { CompiledRoute } from '../dist/verify/compiled';
import { against, type Cell, type Section, table } from './section';

const SIZE = 1024;
const TIME_STEP = 2 / SIZE;

/** The kinetic term's matrix, with a mass: about what tuning chooses for `quartic`, and as badly conditioned. */
function tridiagonal(): SparseFactor {
  const matrix = new SymmetricBand(SIZE, 1);
  for (let i = 0; i < SIZE; i++) {
    matrix.add(i, i, (i === 0 ? 1 : 2) / TIME_STEP + TIME_STEP);
    if (i > 0) matrix.add(i, i - 1, -1 / TIME_STEP);
  }
  return factorFromCholesky(matrix.cholesky() as SymmetricBand, [...Array(SIZE).keys()]);
}

export const jacobian: Section = async ({ engines }) => {
  const problem = bindModel(await loadModel('quartic'), { n: SIZE });
  const x = Array.from({ length: SIZE }, (_, i) => 0.5 * Math.cos((Math.PI * i) / (2 * SIZE)) + 0.01 * Math.sin(i * i));
  const flows: [FlowSettings, tau: number][] = [
    [{ flow: 'plain', flowSteps: 10 }, 0.9 / SIZE],
    [{ flow: 'preconditioned', flowSteps: 10, preconditioner: tridiagonal() }, 1.5],
  ];
  const rows: Cell[][] = [];
  for (const [settings, tau] of flows) {
    for (const engine of engines) {
      const compiled = await compileKernel(problem, deformationOf(settings.flow), engine);
      const values: Complex[] = [];
      const [dense, banded] = (['dense', 'banded'] as const).map((choice, k) => {
        const route = new CompiledRoute(compiled, settings, choice);
        return bestTime(() => (values[k] = route.logDetJacobian({ x, tau }))) / compiled.binary.lanes / 1e6;
      });
      const gain = against(dense / banded, settings.flow === 'plain' ? { least: 10 } : undefined);
      rows.push([
        settings.flow,
        engine,
        dense,
        banded,
        gain,
        principal(values[0].sub(values[1])).abs().toExponential(1),
      ]);
    }
  }
  return [
    '## log det J',
    `Milliseconds per chain for \`quartic\` at N = ${SIZE}, with ten flow steps. The preconditioner's inverse is tridiagonal.`,
    table(['flow', 'engine', 'dense', 'banded', 'gain', 'absolute difference'], rows),
  ];
};
