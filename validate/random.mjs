// Random integrals with exact values from independent quadrature, run with no flag but a time limit.
//
// RANDOM_SEED          Picks the integrals. By default 1.
// RANDOM_COUNT         How many there are. By default 300.
// RANDOM_FAMILIES      A comma-separated list of families, `development` or `held-out`. By default all.
// RANDOM_TIME          Each run's --max-time, in seconds. By default 15.
// RANDOM_SIDE_BY_SIDE  How many run at once. Above the default of 1, each has one thread.
// RANDOM_FOLDER        Keeps the model files, the results and log.jsonl there. A second start resumes from the log.
// RANDOM_WRITE_ONLY    With 1, writes the model files and runs none.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { listOf } from './random/draws.mjs';
import { HELD_OUT } from './random/families.mjs';
import { placeInRotation, randomIntegral } from './random/generate.mjs';
import { appendToLog, readLog } from './random/log.mjs';
import { modelFile } from './random/model-file.mjs';
import { runIntegral } from './random/run.mjs';
import { summarize, worstOf } from './random/score.mjs';
import { settingsFrom } from './random/settings.mjs';
import { table } from './support.mjs';

const HEADER = ['Family', 'Runs', 'Reliable', 'Past 4σ', 'Worst σ', 'RMS σ', 'Median seconds', 'Commonest warnings'];

function writeIntegral({ seed, families }, index, folder) {
  const integral = randomIntegral(seed, index, families);
  // Apart from the rest, so that a search through the folder's files does not show them.
  const heldOut = HELD_OUT.some(({ name }) => name === integral.family);
  const file = join(folder, heldOut ? 'held-out' : '', `${integral.name}.ts`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, modelFile(integral));
  return { ...integral, file };
}

function describeRun(run) {
  const verdict = run.reliable ? 'reliable' : 'not reliable';
  const worst = run.failure ? '–' : `${worstOf(run).toFixed(1)}σ`;
  return [`${run.name}.ts`, verdict, worst, `${run.seconds.toFixed(1)} s`, run.warnings.join(', '), run.failure]
    .filter(Boolean)
    .join('  ');
}

async function runAll(settings, folder) {
  const { seed, count, families, time, sideBySide } = settings;
  const threads = sideBySide > 1 ? 1 : undefined;
  const log = join(folder, 'log.jsonl');
  // A run that had another time or other threads answers another question.
  const logged = readLog(log).filter((run) => run.time === time && run.threads === threads);
  const runs = new Map(logged.map((run) => [run.name, run]));
  const names = listOf(count, (index) => placeInRotation(seed, index, families).name);
  // All quadrature comes first, so that it takes no processor time from a run.
  const waiting = names.flatMap((name, index) => (runs.has(name) ? [] : [writeIntegral(settings, index, folder)]));
  let finished = count - waiting.length;
  const work = async () => {
    while (waiting.length > 0) {
      const run = await runIntegral(waiting.shift(), { time, threads });
      appendToLog(log, run);
      runs.set(run.name, run);
      console.error(`${++finished}/${count}  ${describeRun(run)}`);
    }
  };
  await Promise.all(listOf(sideBySide, work));
  return names.map((name) => runs.get(name));
}

function rowOf(label, runs) {
  const { reliable, pastFour, worst, rootMeanSquare, medianSeconds, warnings } = summarize(runs);
  const sizes = Number.isNaN(rootMeanSquare) ? ['–', '–'] : [worst.toFixed(1), rootMeanSquare.toFixed(2)];
  const codes = warnings.map(([code, times]) => `${code} (${times})`).join(', ');
  return [label, runs.length, reliable, pastFour, ...sizes, medianSeconds.toFixed(1), codes];
}

function report({ seed, time }, runs) {
  const families = [...new Set(runs.map(({ family }) => family))];
  const rows = families.map((name) =>
    rowOf(
      name,
      runs.filter(({ family }) => family === name),
    ),
  );
  const faults = runs.filter((run) => run.failure || (run.reliable && worstOf(run) > 4));
  const parts = [
    `Seed ${seed}, with at most ${time} s a run. At least 85% must be reliable. Of those, at most one may be past 4σ ` +
      'and none past 6σ, and their RMS deviation must be under 1.2σ.',
    table(HEADER, [...rows, rowOf('**Total**', runs)]),
    faults.map((run) => `- ${describeRun(run)}`).join('\n'),
  ];
  return { markdown: parts.filter(Boolean).join('\n\n'), passed: summarize(runs).passed };
}

export default async function random() {
  const settings = settingsFrom(process.env);
  const folder = settings.folder ? resolve(settings.folder) : mkdtempSync(join(tmpdir(), 'thimble-random-'));
  try {
    if (!settings.writeOnly) return report(settings, await runAll(settings, folder));
    for (let index = 0; index < settings.count; index++) writeIntegral(settings, index, folder);
    return { markdown: `Wrote ${settings.count} model files to ${settings.folder}, and ran none.`, passed: true };
  } finally {
    if (!settings.folder) rmSync(folder, { recursive: true, force: true });
  }
}
