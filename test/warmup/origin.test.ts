import { complex, defineModel } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { bindModel } from '../../src/model/problem';
import { hasEscaped, originOf } from '../../src/warmup/origin';
import { survey } from '../../src/warmup/stages/survey';
import { AMPLE } from './toys';

/** A real x far from its own origin, and a field r with this action. */
async function taskWith(domain, ofField) {
  const model = defineModel({
    name: 'test',
    params: {},
    fields: () => ({ x: {}, r: { domain } }),
    action: ({ x, r }) => x.sub(5).square().div(100).add(ofField(r)),
    observables: { x: ({ x }) => x },
  });
  const problem = bindModel(model);
  return { problem, action: await CompiledAction.compile(problem), choices: {} };
}

// In u = log r, the action is c r − u, and its saddle has |r| = 1/|c|.
test.each([
  ['dies away', (c) => c, 1e-6],
  ['only oscillates', (c) => complex(0, c), 1e6],
])('a positive field whose weight %s is looked at near its saddle', async (_, turned, scale) => {
  const task = await taskWith('positive', (r) => r.mul(turned(1 / scale)));
  const [x, u] = originOf(task);
  expect(x).toBe(0);
  expect(Math.abs(u - Math.log(scale))).toBeLessThan(0.5);
  expect([10, 40, -40].map((shift) => hasEscaped(task, [Float64Array.of(1e3, u + shift)]))).toEqual([
    false,
    true,
    false,
  ]);
});

test('a field whose weight grows for ever keeps its origin', async () => {
  expect([...originOf(await taskWith('positive', (r) => r.reciprocal()))]).toEqual([0, 0]);
});

test('the survey does not follow the curvature of an interval out to where it dies away', async () => {
  const task = await taskWith([0, 1], (r) => r.mul(complex(0, 0.1)));
  for (let seed = 1; seed <= 8; seed++) {
    const { rate, units } = (await survey.run({ ...task, seed }, AMPLE)).found.scales;
    expect((units?.[1] ?? 1) / Math.sqrt(rate)).toBeLessThan(3);
  }
});
