// Whole commands, timed from outside, so that start-up and tuning count.
import { execFileSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import type { Result } from '../dist';
import { entriesOf } from '../dist/stats';
import { runLangevin } from './baselines';
import { against, type Cell, type Section, table } from './section';

function timed(command: string): { result: Result; seconds: number } {
  const words = [require.resolve('../dist/cli/main.js'), 'run', ...command.split(' '), '--seed', '1', '--json'];
  const began = performance.now();
  const output = execFileSync(process.execPath, words, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  return { result: JSON.parse(output), seconds: (performance.now() - began) / 1000 };
}

/** The kernels come from the cache, as in every run but a model's first. */
function warmCache(command: string): void {
  timed(`${command} --trajectories 1`);
}

const BOSE_GAS = 'bose-gas --set size=6 --set dims=4 --set mu=1';

/** The command, its trajectories, and the gains that some of its observables should reach. The others should reach 0.9. */
const GAINS: [command: string, trajectories: number, least?: Record<string, number>][] = [
  ['quartic', 60_000, { logDerivative: 5 }],
  ['quartic --set n=64', 8000, { logDerivative: 40 }],
  ['quartic --set n=256', 2000, { logDerivative: 100 }],
  [BOSE_GAS, 600, { density: 50 }],
  ['bose-gas', 40_000],
  ['one-link', 300_000],
  ['thirring', 80_000],
  ['thirring-2d', 8000],
  ['hubbard', 3000],
  ['stephanov', 100_000],
  ['keldysh', 15_000],
];

export const variates: Section = async () => {
  const rows: Cell[][] = [];
  for (const [command, trajectories, least = {}] of GAINS) {
    warmCache(command);
    const [on, off] = ['', ' --no-control-variates'].map((flag) =>
      timed(`${command} --trajectories ${trajectories}${flag}`),
    );
    for (const name of Object.keys(on.result.observables)) {
      const costOf = ({ result, seconds }: typeof on): number =>
        Math.max(...entriesOf(result.observables[name]).flatMap(({ error }) => error)) ** 2 * seconds;
      const gain = against(costOf(off) / costOf(on), { least: least[name] ?? 0.9 });
      rows.push([command.replaceAll('--set ', ''), name, off.seconds, on.seconds, gain]);
      console.error(rows.at(-1)?.join('  '));
    }
  }
  return [
    '## Control variates',
    'The gain is in (largest error)² × time, against `--no-control-variates` with as many trajectories.',
    table(['Model', 'Observable', 'Without, s', 'With, s', 'Gain'], rows),
  ];
};

export const langevin: Section = async ({ folder }) => {
  const theirs = runLangevin({ size: 6, dims: 4, mu: 1, step: 0.01, time: 2000 }, folder);
  if (!theirs) return ['## Against complex Langevin', 'There is no C compiler.'];
  const { result, seconds } = timed(`${BOSE_GAS} --threads 1 --max-time 300`);
  const [{ value, error }] = entriesOf(result.observables.density);
  const costs = [error[0] ** 2 * seconds, theirs.density[1] ** 2 * theirs.seconds];
  const row = (name: string, [mean, spread]: number[], time: number): Cell[] => [
    name,
    mean.toFixed(7),
    spread.toExponential(1),
    time,
  ];
  return [
    '## Against complex Langevin',
    'The density of `bose-gas` on 6⁴ sites at mu = 1, on one core.',
    table(
      ['Method', 'Density', 'Error', 'Seconds', 'Error² × time, over Langevin’s'],
      [
        [
          ...row(`thimble, ${result.reliable ? 'reliable' : '**not reliable**'}`, [value[0], error[0]], seconds),
          against(costs[0] / costs[1], { most: 1 }),
        ],
        [...row('Langevin, step 0.01', theirs.density, theirs.seconds), 1],
      ],
    ),
  ];
};

const ROUNDS = 3;

export const startUp: Section = async () => {
  const command = 'quartic --chains 32';
  warmCache(command);
  const variants = ['--trajectories 1', '--trajectories 60000'].flatMap((length) =>
    [1, 2].map((threads) => `${length} --threads ${threads}`),
  );
  const rounds = Array.from({ length: ROUNDS }, () => variants.map((flags) => timed(`${command} ${flags}`)));
  const [briefOne, briefTwo, one, two] = variants.map((_, k) => Math.min(...rounds.map((round) => round[k].seconds)));
  const isSame = isDeepStrictEqual(rounds[0][2].result, rounds[0][3].result);
  return [
    '## A short run',
    `\`thimble run ${command}\`, with start-up and tuning: the best of ${ROUNDS}.`,
    table(
      ['Trajectories', 'One thread, s', 'Two threads, s', 'Gain', 'Same bits'],
      [
        [1, briefOne, briefTwo, briefOne / briefTwo, ''],
        [60_000, one, two, against(one / two, { least: 1.5 }), isSame ? 'yes' : '**no**'],
      ],
    ),
  ];
};
