import { describe, expect, it } from 'vitest';
import { Random } from '../../src/hmc/random';
import { look } from '../../src/run/stopping';
import { Accumulator } from '../../src/stats/accumulator';
import { COLUMN, rowWidth } from '../../src/stats/samples';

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
  return look(accumulator, checkpoint, limits, { measureEvery: 1, workPerSweep: work / length, basinsMix: true });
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
