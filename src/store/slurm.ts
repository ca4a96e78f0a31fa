import { execFile } from 'node:child_process';
import { join, resolve } from 'node:path';
import { InputError, RunError } from '../errors';
import { shardName } from './plan';

/** What passes through to sbatch. */
export interface SlurmOptions {
  partition?: string;
  /** For each shard, in a form that sbatch takes, such as '90' (minutes) or '1-12:00:00'. */
  time?: string;
  account?: string;
  /** Cores for each shard. The default is 1. */
  threads?: number;
  /** Further options, each as '--name=value' or '--name'. */
  sbatch?: readonly string[];
}

const SBATCH_OPTION = /^--([a-z][a-z-]*)(?:=(.*))?$/s;
/** The script relies on these. sbatch takes any unambiguous start of a name for the name. */
const RESERVED = ['array', 'chdir', 'wrap', 'cpus-per-task', 'ntasks'];

function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** sbatch splits these lines itself, and knows quotes and backslashes. To the shell they are comments, up to a line end. */
function directive(name: string, value?: string | number): string {
  if (value === undefined) return `#SBATCH --${name}`;
  const text = String(value);
  if (/\p{Cc}/u.test(text)) {
    throw new InputError(
      `sbatch cannot be given a line break or a control character, as in --${name}=${JSON.stringify(text)}`,
    );
  }
  return `#SBATCH --${name}=${/^[\w./:,%@+-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`}`;
}

function extraDirective(option: string): string {
  const [, name, value] = SBATCH_OPTION.exec(option) ?? [];
  if (!name) throw new InputError(`an option for sbatch has the form --name=value, not ${JSON.stringify(option)}`);
  const reserved = RESERVED.find((known) => known.startsWith(name));
  if (reserved) throw new InputError(`the job script cannot be given another --${reserved}`);
  return directive(name, value);
}

/** A job array whose task k resumes shard k. Starting a shard and going on with it after a requeue are the same. */
export function jobScript(dir: string, model: string, tasks: number, options: SlurmOptions): string {
  const { partition, time, account, threads = 1, sbatch = [] } = options;
  const folder = resolve(dir);
  // In the path of a log, Slurm drops backslashes and expands percent signs. Only the latter can be escaped.
  if (folder.includes('\\')) throw new InputError(`Slurm cannot write logs in ${folder}, whose path has a backslash`);
  const passed = Object.entries({ partition, time, account }).filter(([, value]) => value !== undefined);
  const thimble = [process.execPath, join(__dirname, '../cli/main.js')].map(shellQuoted).join(' ');
  const shard = `${shellQuoted(join(folder, shardName('')))}"$SLURM_ARRAY_TASK_ID"`;
  return [
    '#!/bin/sh',
    directive('job-name', `thimble-${model.replace(/[^\w.-]/g, '_').slice(0, 64)}`),
    directive('array', `0-${tasks - 1}`),
    directive('ntasks', 1),
    directive('cpus-per-task', threads),
    ...passed.map(([name, value]) => directive(name, value)),
    directive('chdir', folder),
    directive('output', join(folder.replaceAll('%', '%%'), `${shardName('%a')}.log`)),
    directive('open-mode', 'append'),
    directive('requeue'),
    ...sbatch.map(extraDirective),
    '',
    '# With exec, the SIGTERM of a time limit or a preemption reaches the sampler, which writes a checkpoint.',
    `exec ${thimble} resume ${shard} --threads ${threads}`,
    '',
  ].join('\n');
}

/** Asks Slurm whether it would take the job, so that a wrong partition shows before tuning and not after. */
export async function testScript(script: string): Promise<void> {
  await runSbatch(['--test-only'], script, (cause) => new InputError(`Slurm will not take the job: ${cause}`));
}

/** Returns the job's number. */
export async function submitScript(path: string): Promise<string> {
  const failure = (cause: string): Error =>
    new RunError(`sbatch failed (${cause}); the shards are ready, so try \`sbatch ${path}\` again`);
  // The number may be followed by the name of a cluster.
  return (await runSbatch(['--parsable', resolve(path)], '', failure)).trim().split(';')[0];
}

function runSbatch(words: string[], input: string, failure: (cause: string) => Error): Promise<string> {
  return new Promise((done, fail) => {
    const child = execFile('sbatch', words, (error, stdout, stderr) => {
      if (!error) done(stdout);
      else if (error.code === 'ENOENT')
        fail(new InputError('sbatch is not on PATH; --write-only prepares the shards without it'));
      else fail(failure(stderr.replaceAll('sbatch: error: ', '').trim().split('\n').join('; ') || error.message));
    });
    // If sbatch ends without reading, its exit code tells why.
    child.stdin?.on('error', () => undefined).end(input);
  });
}
