import { expect, test } from 'vitest';
import { identities } from '../../src/diagnose/estimate-checks';
import { standardsOf } from '../../src/diagnose/standards';
import { Accumulator, summarize } from '../../src/stats/index';
import { reweight } from '../../src/stats/estimate';
import { COLUMN, rowWidth } from '../../src/stats/samples';
import { normalStream } from './synthetic';

const [CHAINS, LENGTH] = [8, 4096];
const SHAPE = { observables: [{ name: 'o' }], chains: CHAINS, tau: [0, 0], improved: true };

/** The observable is 1 plus a normal variable, and `improved` draws what its control variate leaves. */
function summaryOf(improved, standards = standardsOf({}, [])) {
  const [accumulator, normal, width] = [
    new Accumulator(SHAPE),
    normalStream('improved'),
    rowWidth(SHAPE.observables, SHAPE),
  ];
  for (let chain = 0; chain < CHAINS; chain++) {
    const rows = new Float64Array(LENGTH * width);
    for (let at = 0; at < rows.length; at += width) {
      rows[at + COLUMN.action] = normal();
      rows.set([1 + normal(), 0, improved(normal), 0], at + COLUMN.observables);
    }
    accumulator.add(chain, rows);
  }
  return summarize(accumulator, reweight(accumulator, standards));
}

const sharp = (normal) => 1 + normal() / 20;
const shareOf = ({ observables: { o } }) => o.error[0] / o.raw.error[0];

test('the estimate is the improved one, with the plain one beside it', () => {
  const summary = summaryOf(sharp);
  const { value, error, raw } = summary.observables.o;
  expect(shareOf(summary)).toBeCloseTo(0.05, 2);
  expect(summary.largestError).toBe(error[0]);
  expect(Math.abs(value[0] - 1)).toBeLessThan(4 * error[0]);
  expect(Math.abs(raw.value[0] - 1)).toBeLessThan(4 * raw.error[0]);
  expect(identities(summary.diagnostics.identity).outcome).toBe('passed');
});

test.each([
  ['is noisier', (normal) => 1 + 2 * normal()],
  ['has a heavy tail', (normal) => 1 + 1e-5 / normal()],
  ['rests on a few events', (normal) => 1 + Number(normal() > 3.6)],
])('one that %s is left aside', (_, improved) => {
  const { value, error, raw } = summaryOf(improved).observables.o;
  expect({ value, error }).toEqual(raw);
});

test('one with no noise at all still claims no more than a run of its length can know', () => {
  const summary = summaryOf(() => 1);
  expect(summary.observables.o.value).toEqual([1, 0]);
  expect(shareOf(summary)).toBeCloseTo(summary.effectiveSamples ** -0.5, 12);
});

test('its error stays above a known bias, and gives way to the plain one where that would not', () => {
  const withNeglected = (neglected) => summaryOf(sharp, standardsOf({ search: { neglected } }, [])).observables.o;
  // The spread is 1, and a bias may be half an error.
  expect(withNeglected(1e-3).error[0]).toBeCloseTo(2e-3, 3);
  expect(withNeglected(0.1)).toMatchObject(withNeglected(0.1).raw);
});

test('a control variate whose mean is not zero fails the identities', () => {
  const { diagnostics } = summaryOf((normal) => sharp(normal) + 0.05);
  expect(identities(diagnostics.identity).warnings[0].message).toContain('Re control variate of o');
});
