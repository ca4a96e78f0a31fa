import { describe, expect, it } from 'vitest';
import { progressLine } from '../../src/cli/progress';
import { formatScan } from '../../src/report/scan-text';
import { formatResult } from '../../src/report/text';
import type { Result } from '../../src/run/result';
import { exampleSettings } from '../api/example-settings';

function exampleResult(changes: Partial<Result> = {}): Result {
  return {
    ...{ model: 'quartic', params: { n: 3, xf: -1 }, seed: 7, engine: 'wasm', settings: exampleSettings() },
    ...{ chains: 32, trajectories: 20_000, samples: 320_000, effectiveSamples: 12_345.6, roundTrips: 930 },
    ...{ averagePhase: 0.96, averagePhaseError: 0.002, acceptance: 0.9, stoppedBy: 'target-error' },
    observables: {
      slope: { value: [0.051, -0.645], error: [0.005, 0.005], tauInt: 0.7 },
      line: {
        value: [
          [1, 0],
          [-0.5, 0],
        ],
        error: [
          [0, 0],
          [0.02, 0],
        ],
        tauInt: [0.5, 12],
      },
    },
    exact: {
      slope: [0.0505812, -0.6449871],
      line: [
        [1, 0],
        [-0.4, 1e-17],
      ],
    },
    rejections: { metropolis: 63_990, divergence: 10, nonFinite: 0, actionFell: 0 },
    ...{ identities: [], reliable: true, warnings: [] },
    ...changes,
  };
}

const DOUBTFUL: Partial<Result> = {
  observables: { slope: { value: [0.5, 0.25], error: [Infinity, Infinity], tauInt: NaN } },
  reliable: false,
  warnings: [{ code: 'stuck-chain', message: 'No chain moved. Take a smaller step.' }],
};

describe('a result as text', () => {
  it('gives the values, the verdict, the sampling and the choices', () => {
    expect(formatResult(exampleResult())).toMatchInlineSnapshot(`
      "quartic   n=3 xf=-1

        observable    estimate                exact                off by     τ_int
        slope         0.051(5) − 0.645(5)i    0.05058 − 0.64499i   0.1σ       0.7
        line[0]       1                       1                    0.0σ       0.5
        line[1]      −0.500(20)              −0.4                  5.0σ (!)   12

      RELIABLE: the run passed every check.

        average phase       0.9600(20)
        effective samples   12 346 of 320 000, from 32 chains × 20 000 trajectories
        τ round trips       930
        acceptance          90.0%
        rejections          63 990 by the Metropolis test, 10 diverged
        stopped             at the target error

        flow                preconditioned, τ from 0.5 to 1.5, in 4 steps
        trajectory          HMC (splitting), length 1.5 = 6 steps of 0.25
        measured            every 2 trajectories
        mass slope          c = 1.1
        seed                7
        engine              wasm

      To skip tuning next time, save the result with --json > FILE, and pass --settings FILE."
    `);
  });

  it('says plainly when it is unreliable, and why', () => {
    const text = formatResult(exampleResult(DOUBTFUL));
    expect(text).toMatch(/^NOT RELIABLE.*\n {2}\[stuck-chain\]\n {4}No chain moved\. Take a smaller step\.$/m);
    expect(text).toContain('0.5(∞) + 0.25(∞)i');
    expect(text).not.toContain('σ');
  });

  it('is the same after a trip through JSON, which has null for what is not finite', () => {
    const observables = { slope: { value: [NaN, NaN], error: [NaN, NaN], tauInt: NaN } } as Result['observables'];
    for (const result of [exampleResult(DOUBTFUL), exampleResult({ observables, effectiveSamples: NaN })]) {
      expect(formatResult(JSON.parse(JSON.stringify(result)))).toBe(formatResult(result));
      expect(formatResult(result)).not.toMatch(/NaN|null|undefined|Infinity/);
    }
  });

  it('keeps names as text', () => {
    const name = '<script>\x1b[2J\n\u202e';
    const { slope } = exampleResult().observables;
    const text = formatResult(exampleResult({ model: name, params: { [name]: 1 }, observables: { [name]: slope } }));
    expect(text.split('<script>\\u001b[2J\\u000a\\u202e')).toHaveLength(4);
  });
});

it('lays out a scan, and marks its doubtful points', () => {
  const { slope } = exampleResult().observables;
  const results = [
    exampleResult({ observables: { slope } }),
    exampleResult({ ...DOUBTFUL, params: { n: 3, xf: 0.5 } }),
  ];
  expect(formatScan(results, 'xf')).toMatchInlineSnapshot(`
    "quartic   n=3

       xf     slope                   exact                off by
      −1      0.051(5) − 0.645(5)i    0.05058 − 0.64499i   0.1σ
       0.5    0.5(∞) + 0.25(∞)i       0.05058 − 0.64499i            not reliable

       xf    average phase   effective samples   flow             τ            seed
      −1     0.9600(20)      12 346              preconditioned   0.5 to 1.5   7
       0.5   0.9600(20)      12 346              preconditioned   0.5 to 1.5   7

    NOT RELIABLE at xf = 0.5: do not trust those values or their errors.
      [stuck-chain] at xf = 0.5
        No chain moved. Take a smaller step."
  `);
});

it('shows progress with the estimate so far', () => {
  const estimates = { ...exampleResult(), largestError: 0.02 };
  const line = progressLine(
    { stage: 'sampling', detail: '9 samples', fraction: 0.5, trajectories: 1, estimates },
    3_725_000,
  );
  expect(line).toBe('████████░░░░░░░░   50%  1:02:05  slope = 0.051(5) − 0.645(5)i  9 samples');
});
