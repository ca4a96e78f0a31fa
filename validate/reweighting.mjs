import { describeFlow, describeParams, largestError, table, timedRun } from './support.mjs';

const SECONDS = 12;
const CASES = [
  ['quartic', {}],
  ['one-link', { beta: 5, mu: 1 }],
  ['thirring', { n: 8 }],
  ['thirring', { n: 16 }],
  ['stephanov', { n: 4 }],
  ['bose-gas', { size: 4, coupling: 1 }],
  ['bose-gas', { size: 8, mu: 0.7, coupling: 0 }],
];

/** The automatic choice, tuning included, against plain reweighting in the same time. */
export default async function reweighting() {
  const rows = [];
  let passed = true;
  for (const [model, params] of CASES) {
    const run = async (...flags) =>
      (await timedRun(model, params, ['--seed', 1, '--max-time', SECONDS, ...flags])).result;
    const [automatic, plain] = [await run(), await run('--tau', 0)];
    const ratio = plain.reliable ? largestError(automatic) / largestError(plain) : 0;
    passed &&= automatic.reliable && ratio < 1.5;
    const error = (result) => (result.reliable ? largestError(result).toPrecision(2) : 'unreliable');
    rows.push([
      `${model} ${describeParams(params)}`,
      describeFlow(automatic),
      error(automatic),
      error(plain),
      ratio ? ratio.toFixed(2) : '',
    ]);
    console.error(rows.at(-1).join('  '));
  }
  return {
    markdown: table(['Case', 'Chosen', `Error in ${SECONDS} s`, 'With `--tau 0`', 'Ratio (at most 1.5)'], rows),
    passed,
  };
}
