import { afterEach, expect, it, vi } from 'vitest';
import { Random } from '../../src/hmc/random';
import { Rounds } from '../../src/run/rounds';

afterEach(() => vi.restoreAllMocks());

/** Takes all rounds from a pool that does its jobs in turn, on a clock of its own. `cost` is that of a trajectory. */
async function drain({ last = Infinity, deadline = Infinity, longest = Infinity, cost }) {
  let [now, free, reached] = [0, 0, 0];
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const [ends, lengths] = [[], []];
  let restarts = 0;
  const chainsAt = (trajectories) => [{ counts: { trajectories } }];
  const runOn = async (compiled, sampler, { trajectories }) => {
    lengths.push(trajectories);
    ends.push((free = Math.max(free, now) + trajectories * cost()));
    return { chains: chainsAt((reached += trajectories)) };
  };
  const run = (compiled, sampler, job, [{ counts }]) => {
    expect([counts.trajectories, ends.length]).toEqual([reached, 0]);
    restarts++;
    return runOn(compiled, sampler, job);
  };
  const rounds = new Rounds({ pool: { run, runOn }, job: {}, firstLength: 1, longest, deadline }, chainsAt(0));
  for (rounds.orderUpTo(last); !rounds.isIdle;) {
    expect(ends.length).toBeLessThanOrEqual(2);
    now = ends.shift();
    await rounds.next();
    if (now < deadline) rounds.orderUpTo(last);
  }
  return { now, reached, lengths, restarts };
}

it('rounds add up to the length wanted, and the threads never run dry after the first', async () => {
  const random = Random.fromLabels('rounds');
  for (let trial = 0; trial < 50; trial++) {
    const [last, longest] = [5000, 1000].map((most) => 2 + Math.floor(most * random.uniform()));
    const usual = 10 ** (6 * random.uniform() - 3);
    const { reached, lengths, restarts } = await drain({ last, longest, cost: () => usual * (0.5 + random.uniform()) });
    expect([reached, restarts]).toEqual([last, 2]);
    expect(lengths.every((length) => Number.isInteger(length) && length >= 1 && length <= longest)).toBe(true);
  }
});

it.each([0.01, 3, 700, 40_000])('trajectories of %d ms pass a deadline by less than one of them', async (cost) => {
  const { now } = await drain({ deadline: 10_000, cost: () => cost });
  expect(now).toBeGreaterThanOrEqual(10_000);
  expect(now).toBeLessThan(10_000 + 1.001 * cost);
});
