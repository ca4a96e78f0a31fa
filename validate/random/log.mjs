import { appendFileSync, existsSync, readFileSync, truncateSync } from 'node:fs';

/** The runs of a JSONL log. A last line that a kill has cut short is removed, so that its run is repeated. */
export function readLog(path) {
  if (!existsSync(path)) return [];
  const bytes = readFileSync(path);
  const whole = bytes.subarray(0, bytes.lastIndexOf('\n') + 1);
  if (whole.length < bytes.length) truncateSync(path, whole.length);
  const runs = whole
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  // JSON writes Infinity as null.
  return runs.map((run) => ({ ...run, sigmas: run.sigmas.map((sigma) => sigma ?? Infinity) }));
}

export function appendToLog(path, run) {
  appendFileSync(path, `${JSON.stringify(run)}\n`);
}
