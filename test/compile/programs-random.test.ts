import { expect, test } from 'vitest';
import { FLOW_NAMES } from '../../src/contour/settings';
import { deformationOf } from '../../src/contour/table';
import { Complex } from '../../src/graph/complex';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import { randomDirection } from '../../src/kernel/trials';
import { bindModel } from '../../src/model/problem';
import { CompiledRoute } from '../../src/verify/compiled';
import { differentiate } from '../../src/verify/differences';
import { expectSameForces, expectSameLogDet, expectTapeForces, settingsFor } from '../kernel/support';
import { randomModel } from '../support/random-programs';
import { needNative } from '../support/tools';

/** After a change to the compiler, set THIMBLE_PROGRAMS to a few hundred. */
const PROGRAMS = Number(process.env.THIMBLE_PROGRAMS ?? 6);

const cases = Array.from({ length: PROGRAMS }, (_, seed) => ({ seed, flow: FLOW_NAMES[seed % FLOW_NAMES.length] }));

test.for(cases)('program $seed, $flow flow: tape, WebAssembly and finite differences agree', async ({ seed, flow }) => {
  const problem = bindModel(randomModel(seed));
  const { compiled, tape, point } = await expectTapeForces(problem, { flow });
  expectSameLogDet(compiled, tape, point);

  const [along, alongTau] = [randomDirection(problem.size, Random.fromLabels(seed)), point.tau];
  const moved = (step: number): Complex =>
    new Complex(-tape.action({ x: point.x.map((x, i) => x + step * along[i]), tau: point.tau + step * alongTau }).re);
  const { force, tauForce } = compiled.forces(point);
  const slope = force.reduce((sum, entry, i) => sum + entry * along[i], tauForce * alongTau);
  expect(differentiate(moved, 0.01).value.sub(slope).abs()).toBeLessThan(1e-8 * Math.hypot(...force));
});

// A native build takes a second, so it gets only every fourth program.
test.for(cases.filter(({ seed }) => seed % 4 === 0))(
  'program $seed, $flow flow: the engines agree',
  async ({ seed, flow }, context) => {
    await needNative(context);
    const problem = bindModel(randomModel(seed));
    const { compiled: native, point } = await expectTapeForces(problem, { flow, engine: 'native' });
    const built = await compileKernel(problem, deformationOf(flow), 'wasm');
    const wasm = new CompiledRoute(built, settingsFor(built, 2));
    expectSameForces(native, wasm, point);
    expectSameLogDet(native, wasm, point);
  },
);
