import { afterEach, expect, test, vi } from 'vitest';
import { bindModel } from '../../src/model/problem';
import { lessTime, TimeLimit } from '../../src/run/time-limit';
import { OutOfTime } from '../../src/warmup/budget';
import { codesOf, fourier, modelOf, sample } from './support';

/** A clock that moves only when it is told to. */
function clock() {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  return async (seconds) => void (now += 1000 * seconds);
}

afterEach(() => vi.restoreAllMocks());

test('a model that cannot be compiled in time is refused at once, but never for a brief compiling', async () => {
  const pass = clock();
  const problem = bindModel(modelOf(1, fourier(1)));
  expect(() => new TimeLimit(5).refuseIfTooLarge({ ...problem, operations: 1e7 })).toThrow(
    /compiling this model takes 3\d s/,
  );
  expect(() => new TimeLimit(1e-3).refuseIfTooLarge(problem)).not.toThrow();
  await expect(new TimeLimit(12).derivatives(() => pass(10))).rejects.toThrow('past the time limit');
});

test('a further kernel is not begun without the time for it', async () => {
  const [pass, limit] = [clock(), new TimeLimit(20)];
  await limit.kernel(() => pass(10), false);
  await expect(limit.kernel(() => pass(10), true)).rejects.toThrow(OutOfTime);
  await limit.kernel(() => pass(10), false);
  expect(lessTime({ maxTime: 5 }, 2)).toEqual({ maxTime: 3 });
});

test.each(['plain reweighting', 'shortlist', 'starts'])(
  'a run whose time is up after %s ends there, as unreliable',
  async (stage) => {
    const [pass, later] = [clock(), []];
    const onProgress = ({ detail }) =>
      performance.now() > 0 ? later.push(detail) : detail.startsWith(stage) && pass(2e4);
    const result = await sample(modelOf(1, fourier(2)), { seed: 1, engine: 'wasm', maxTime: 1e4, onProgress });
    expect(result).toMatchObject({ reliable: false, stoppedBy: 'max-time' });
    expect(result.samples).toBeGreaterThan(0);
    expect(codesOf(result)).toContain('checks-not-run');
    expect(later.filter((detail) => /^(mixing|pilot)/.test(detail))).toEqual([]);
  },
);
