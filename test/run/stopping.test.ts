import { describe, expect, it } from 'vitest';
import { Random } from '../../src/hmc/random';
import { look } from '../../src/run/stopping';
import { Accumulator } from '../../src/stats/accumulator';
import { summarize } from '../../src/stats/index';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { healthyCounts, judge, warmUpOf } from '../diagnose/support';
import { accumulate, syntheticRows } from '../stats/synthetic';

const observables = [{ name: 'x' }];

/** Eight chains of independent unit normals, whose phases have the given spread, after `work` nominal seconds. */
function lookAt({ length, phaseSpread = 0, work = 1 }, limits) {
  const accumulator = new Accumulator({ observables, chains: 8, tau: [0, 0] });
  const width = rowWidth(observables);
  const random = Random.fromLabels('stopping');
  const scale = (column) => (column === COLUMN.logWeight + 1 ? phaseSpread : +(column > COLUMN.logWeight));
  for (let chain = 0; chain < 8; chain++) {
    accumulator.add(
      chain,
      Float64Array.from({ length: length * width }, (_, k) => scale(k % width) * random.normal()),
    );
  }
  const counts = {
    trajectories: length,
    crossings: 0,
    rejections: { metropolis: 0, divergence: 0, nonFinite: 0, actionFell: 0 },
  };
  const checkpoint = { chains: Array(8).fill({ counts }), nextLook: length, preciseSince: 0 };
  return look(accumulator, checkpoint, limits, { workPerSweep: work / length, warmUp: warmUpOf() });
}

describe('a look at the samples', () => {
  it('stops at the target error, and foresees it before', () => {
    expect(lookAt({ length: 2000 }, { targetError: 0.01 }).stop).toBe('target-error');
    const early = lookAt({ length: 500 }, { targetError: 0.01 });
    expect(early.stop).toBeUndefined();
    // 1/0.01² samples in eight chains. The squared error is known to about 10%.
    expect(Math.abs(early.expectedEnd / 1250 - 1)).toBeLessThan(0.4);
  });

  it('does not stop on a handful of samples, however loose the target', () => {
    expect(lookAt({ length: 20 }, { targetError: 10 }).stop).toBeUndefined();
  });

  it('gives up on a phase that stays lost in noise, unless a limit was given', () => {
    const hopeless = { length: 2000, phaseSpread: 10, work: 1000 };
    expect(lookAt(hopeless, { targetError: 0.01 })).toMatchObject({
      stop: 'gave-up',
      remark: { code: 'precision-not-reached' },
    });
    expect(lookAt(hopeless, {}).stop).toBe('gave-up');
    expect(lookAt(hopeless, { targetError: 0.01, maxTime: 1e6 }).stop).toBeUndefined();
  });

  it('gives up on a target that would take days', () => {
    expect(lookAt({ length: 2000, work: 1000 }, { targetError: 1e-5 }).remark.message).toMatch(/core-hours/);
  });
});

describe('a run that has met its target error', () => {
  const [CHAINS, FIRST] = [8, 200];

  /** One synthetic run, as it stands at any length up to `length`. */
  function growing(options, length) {
    const rows = syntheticRows({ chains: CHAINS, length, rho: 0, ...options });
    return (done) =>
      accumulate(
        options,
        rows.map((own) => own.subarray(0, (own.length / length) * done)),
      );
  }

  function lengthAtStop(upTo, { countsAt = healthyCounts, warmUp = warmUpOf() } = {}) {
    for (let [done, preciseSince] = [FIRST, 0]; ;) {
      const checkpoint = { chains: Array(CHAINS).fill({ counts: countsAt(done) }), nextLook: done, preciseSince };
      const next = look(upTo(done), checkpoint, { targetError: 10 }, { workPerSweep: 1, warmUp });
      if (next.stop) return done;
      [done, preciseSince] = [next.nextLook, next.preciseSince];
    }
  }

  it('passes a bad run no more often than one look does, where trying again would', () => {
    // These weights have an infinite variance, so every pass is a false one.
    const passes = { oneLook: 0, stopped: 0, onlyLater: 0 };
    for (let run = 0; run < 200; run++) {
      const upTo = growing({ seed: `look ${run}`, pareto: 0.5 }, 1400);
      const passesAt = (done) => judge(summarize(upTo(done))).reliable;
      passes.stopped += Number(passesAt(lengthAtStop(upTo)));
      passes.oneLook += Number(passesAt(FIRST));
      passes.onlyLater += Number(!passesAt(FIRST) && [320, 512, 820].some(passesAt));
    }
    // The two counts are of the same runs, so their difference has a variance of at most the runs that can differ.
    expect(passes.onlyLater).toBeGreaterThan(16);
    expect(passes.stopped - passes.oneLook).toBeLessThan(2 * Math.sqrt(passes.onlyLater));
  });

  it('goes on until it has made its round trips and its passages between basins, unless it is hopeless', () => {
    const upTo = growing({ seed: 'counts', tau: [0, 1] }, 1400);
    const countsAt = (done) => ({ ...healthyCounts(done), crossings: Math.floor(done / 100) });
    expect(lengthAtStop(upTo)).toBe(FIRST);
    // 20 round trips take 5 crossings of each chain, and 500 mixing times take 750 trajectories of each.
    expect(lengthAtStop(upTo, { countsAt })).toBe(512);
    expect(lengthAtStop(upTo, { warmUp: warmUpOf({ mixingTime: 12 }) })).toBe(820);
    expect(lengthAtStop(upTo, { countsAt, warmUp: warmUpOf({ walkers: 'apart' }) })).toBe(FIRST);
  });

  it('goes on until a slow monitor has settled', () => {
    let slow = 0;
    const edit = (row) => (row[COLUMN.monitors] = slow = 0.9 * slow + row[COLUMN.monitors]);
    // τ_int is 9.5, and eight chains need 45 of them, or 425 samples.
    expect([512, 820]).toContain(lengthAtStop(growing({ seed: 'slow', edit }, 1400)));
  });
});
