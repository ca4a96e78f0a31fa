import { loadModel, sample } from '../dist/index.js';
import { exactRow, sigmas, table } from './support.mjs';

const SEEDS = [101, 102, 103, 104, 105];
const CASES = [
  { model: 'quartic', from: { xf: 0 }, to: [{ xf: 0 }, { xf: -1 }, { xf: 1.5 }, { xf: 3 }], target: 0.02 },
  { model: 'quartic', from: { n: 64, xf: 0 }, to: [{ n: 64, xf: 2 }], target: 0.1 },
  { model: 'one-link', from: { beta: 5, mu: 1 }, to: [{ beta: 1, mu: 0.5 }], target: 0.005 },
  {
    model: 'thirring',
    from: { n: 8, mu: 0.5 },
    to: [
      { n: 8, mu: 1 },
      { n: 8, mu: 1.5 },
    ],
    target: 0.01,
  },
];

/** A run, and the seconds that it took to reach its first sample. */
async function timed(model, options) {
  const began = performance.now();
  let warmUp;
  const onProgress = ({ stage }) => stage === 'sampling' && (warmUp ??= (performance.now() - began) / 1000);
  return { result: await sample(model, { ...options, onProgress }), warmUp };
}

const describe = (params) =>
  Object.entries(params)
    .map((entry) => entry.join('='))
    .join(' ');

/** Settings without evidence, on the integral that they were tuned on and on others: quicker than tuning, never wrong. */
export default async function reuse() {
  const rows = [];
  let passed = true;
  for (const { model: name, from, to, target } of CASES) {
    const model = await loadModel(name);
    const tuned = [];
    for (const seed of SEEDS) tuned.push((await sample(model, { params: from, seed, trajectories: 1 })).settings);
    for (const params of to) {
      const tally = { right: 0, unreliable: 0, wrong: 0, reusing: 0, tuning: 0 };
      for (const [k, seed] of SEEDS.entries()) {
        const { result, warmUp } = await timed(model, {
          params,
          seed,
          settings: tuned[k],
          targetError: target,
          maxTime: 30,
        });
        tally[
          !result.reliable ? 'unreliable' : sigmas(result, exactRow(name, params).values) < 4 ? 'right' : 'wrong'
        ]++;
        tally.reusing += warmUp;
        tally.tuning += (await timed(model, { params, seed, trajectories: 1 })).warmUp;
      }
      passed &&= tally.wrong === 0;
      const { right, unreliable, wrong, reusing, tuning } = tally;
      rows.push([
        `${name} ${describe(from)}`,
        describe(params),
        right,
        unreliable,
        wrong,
        (reusing / tuning).toFixed(2),
      ]);
    }
  }
  const header = [
    'Tuned on',
    'Used on',
    'Reliable and right',
    'Unreliable',
    'Reliable and over 4σ off',
    'Warm-up, against tuning',
  ];
  return { markdown: table(header, rows), passed };
}
