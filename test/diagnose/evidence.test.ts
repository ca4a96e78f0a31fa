import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CHECK_NAMES, type Evidence, EVIDENCE, mergeEvidence } from '../../src/diagnose/evidence';
import { gatherEvidence, warmUpEvidence } from '../../src/diagnose/gather';
import { verdictOf } from '../../src/diagnose/verdict';
import { WARNING_CODES } from '../../src/diagnose/warnings';
import { conform } from '../../src/schema';
import { summarize } from '../../src/stats/index';
import { COLUMN } from '../../src/stats/samples';
import { accumulate, chainCounts, type Synthetic } from '../stats/synthetic';
import { type Circumstances, evidenceOn, INTEGRAL, judgeMerged, warmUpOf } from './support';

const SEEDED = { seed: 1, numRuns: 300 };
const text = fc.constantFrom('a', 'b', 'c');
const warning = fc.record({ code: fc.constantFrom(...WARNING_CODES), message: text });
const flaw = fc.oneof(
  fc.constant(undefined),
  fc.record({ outcome: fc.constant('not-run'), reason: text }),
  fc.record({ outcome: fc.constant('failed'), warnings: fc.array(warning, { minLength: 1, maxLength: 3 }) }),
);
/** Half have no flaw, and the flaws of the rest fall on few checks, so that merges both pass and collide. */
const anyEvidence = fc
  .tuple(
    fc.oneof(
      fc.constant([]),
      fc.array(fc.tuple(fc.oneof(fc.constantFrom('phase'), fc.constantFrom(...CHECK_NAMES)), flaw), {
        minLength: 1,
        maxLength: 3,
      }),
    ),
    text,
    fc.constantFrom(undefined, 432, 1728),
  )
  .map(([flaws, sampler, mixingTime]): Evidence => {
    const checks = Object.fromEntries([...CHECK_NAMES.map((name) => [name, { outcome: 'passed' }]), ...flaws]);
    return JSON.parse(JSON.stringify({ integral: INTEGRAL, samplers: [sampler], checks, mixingTime }));
  });
const withShuffle = <Item>(lists: fc.Arbitrary<Item[]>) =>
  lists.chain((list) => fc.tuple(fc.constant(list), fc.shuffledSubarray(list, { minLength: list.length })));
const someEvidence = fc.array(anyEvidence, { minLength: 2, maxLength: 4 });
const isTrusted = (evidence: Evidence) => verdictOf(evidence, INTEGRAL).reliable;

describe('merged evidence', () => {
  test('does not depend on order, grouping or repetition, down to the words of its warnings', () => {
    const property = fc.property(withShuffle(someEvidence), ([parts, [first, ...rest]]) => {
      const merged = mergeEvidence(parts);
      for (const other of [
        [first, ...rest],
        [mergeEvidence(rest), first],
        [...rest, first, first],
      ]) {
        expect(JSON.stringify(mergeEvidence(other))).toBe(JSON.stringify(merged));
      }
      conform(EVIDENCE, merged);
    });
    fc.assert(property, SEEDED);
  });

  test('is trusted just when every part is, and keeps every code of failure', () => {
    const seen = new Set();
    const property = fc.property(someEvidence, (parts) => {
      const { reliable, warnings } = verdictOf(mergeEvidence(parts), INTEGRAL);
      seen.add(reliable);
      expect(reliable).toBe(parts.every(isTrusted));
      expect(warnings.length === 0).toBe(reliable);
      const failures = parts.flatMap(({ checks }) => Object.values(checks).flatMap((check) => check.warnings ?? []));
      expect(warnings.map(({ code }) => code)).toEqual(expect.arrayContaining(failures.map(({ code }) => code)));
    });
    fc.assert(property, SEEDED);
    expect(seen.size).toBe(2);
  });

  test('withholds trust once any check of any part is dropped, failed ones too, and names it', () => {
    const property = fc.property(someEvidence, fc.constantFrom(...CHECK_NAMES), ([first, ...rest], name) => {
      const dropped = { ...first, checks: { ...first.checks, [name]: undefined } };
      expect(isTrusted(mergeEvidence([dropped, ...rest]))).toBe(false);
      expect(verdictOf(dropped, INTEGRAL).warnings).toContainEqual({
        code: 'checks-not-run',
        message: expect.stringContaining(name),
      });
    });
    fc.assert(property, SEEDED);
  });
});

describe('on the evidence of runs', () => {
  const range: Partial<Synthetic> = { tau: [0, 1] };
  const kinds: [Partial<Synthetic>, Circumstances?][] = [
    [{}],
    [range],
    [{ logSpread: 0.5, phase: 0.5 }],
    [range, { counts: chainCounts((counts) => (counts.crossings = 1)) }],
    [{}, { counts: chainCounts((counts) => (counts.rejections.divergence = 32)) }],
    [{}, { walkers: 'apart' }],
    [{}, { mixingTime: 1e5 }],
    [{ pareto: 0.9 }],
    [{ edit: (row) => (row[COLUMN.identities] += 0.2) }],
  ];
  const runs = kinds.map(([options, circumstances], k) => {
    const summary = summarize(accumulate({ seed: `kind ${k}`, length: 160, ...options }));
    return { summary, circumstances, evidence: evidenceOn(summary, circumstances) };
  });
  const verdictOn = (list: typeof runs) =>
    judgeMerged(
      list.map(({ summary }) => summary),
      list.map(({ evidence }) => evidence),
    );

  test('the merged verdict does not depend on order, and no good run dilutes a bad one', () => {
    expect(runs.map(({ evidence }) => isTrusted(evidence))).toEqual(kinds.map((_, k) => k < 3));
    expect(verdictOn(runs.slice(0, 2)).reliable).toBe(true);
    const property = fc.property(withShuffle(fc.subarray(runs, { minLength: 2, maxLength: 4 })), ([list, shuffled]) => {
      expect(verdictOn(shuffled)).toEqual(verdictOn(list));
      if (!list.every(({ evidence }) => isTrusted(evidence))) expect(verdictOn(list).reliable).toBe(false);
    });
    fc.assert(property, SEEDED);
  });

  test('losing the counts, the weights or the test of mixing turns no check to passed', () => {
    const losses: Circumstances[] = [
      { counts: 'they are lost.' },
      { weighted: false },
      { walkers: 'unfinished', mixingTime: undefined },
    ];
    const property = fc.property(fc.constantFrom(...runs), fc.subarray(losses, { minLength: 1 }), (run, lost) => {
      const poorer = evidenceOn(run.summary, Object.assign({}, run.circumstances, ...lost));
      expect(isTrusted(poorer)).toBe(false);
      for (const name of CHECK_NAMES.filter((one) => poorer.checks[one].outcome === 'passed')) {
        expect(run.evidence.checks[name].outcome, name).toBe('passed');
      }
    });
    fc.assert(property, SEEDED);
  });

  test('evidence holds only for its own integral and sampler', () => {
    const [{ summary, evidence }] = runs;
    const reusedOn = (integral: string, sampler: string, observablesHash = 'theirs') =>
      verdictOf(
        gatherEvidence(warmUpEvidence(evidence, { actionHash: integral, observablesHash }, sampler), {
          summary,
          counts: chainCounts(),
          weighted: true,
        }),
        integral,
      ).reliable;
    expect([reusedOn(INTEGRAL, 'AR(1)'), reusedOn('other', 'AR(1)'), reusedOn(INTEGRAL, 'other')]).toEqual([
      true,
      false,
      false,
    ]);
    expect(reusedOn(INTEGRAL, 'AR(1)', 'others')).toBe(false);
    expect(verdictOf(evidence, 'other').reliable).toBe(false);
    expect(() => mergeEvidence([evidence, { ...warmUpOf(), integral: 'other' }])).toThrow('different integrals');
  });
});
