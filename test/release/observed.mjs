// What a build offers when it runs: its exports, its flags, and the fields of the JSON that it prints and stores.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { promisify } from 'node:util';

const require = createRequire(import.meta.url);

export function exportedSurface(root) {
  const { exports, bin } = require(join(root, 'package.json'));
  return [
    ...Object.entries(require(join(root, 'dist/index.js'))).map(([name, value]) => `export ${name}: ${typeof value}`),
    ...Object.keys(exports).map((path) => `import ${path}`),
    ...Object.keys(bin).map((name) => `program ${name}`),
  ];
}

export function commandSurface(root) {
  const { commands } = require(join(root, 'dist/cli/program.js')).createProgram();
  return commands.flatMap((command) => [
    ...command.registeredArguments.flatMap(({ required, variadic }, index) => [
      `command ${command.name()} argument ${index}`,
      ...(variadic ? [`command ${command.name()} argument ${index} repeats`] : []),
      ...(required ? [`command ${command.name()} argument ${index} is required`] : []),
    ]),
    ...command.options.flatMap(({ long, required: takesValue, mandatory }) => [
      `command ${command.name()} ${long}${takesValue ? ' VALUE' : ''}`,
      ...(mandatory ? [`command ${command.name()} ${long} is required`] : []),
    ]),
  ]);
}

function fieldsOf(path, value) {
  if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((entry) => fieldsOf(`${path}[]`, entry))];
  if (value === null) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([name, field]) => fieldsOf(`${path}.${name}`, field));
}

/** Settings are given by hand where they can be, so that tuning does not decide which fields there are. */
const BRIEF = '--seed 1 --chains 4 --threads 1 --engine wasm --trajectories 20';
const COMMANDS = [
  `run one-link --flow preconditioned --tau 0.02:0.1 --flow-steps 2 ${BRIEF} --out run`,
  `scan one-link --over mu=0.5 --flow tamed --lambda 3 --tau 0.05 ${BRIEF} --out scan`,
  `submit one-link --over mu=0.5,1 --tau 0 ${BRIEF} --write-only --out job`,
  'resume run --trajectories 30 --threads 1',
  'analyze run',
  'measure run --threads 1 --engine wasm',
  'export run --format csv',
  'report run --no-model',
  `saddles one-link --settings run/manifest.json --samples 2 ${BRIEF}`,
  'check one-link',
  'probe one-link --x 0.3 --tau 0.1 --with-jacobian',
  'bench one-link --engine wasm',
  'models',
];
const FILES = ['run/manifest.json', 'run/checkpoint.json', 'scan/scan.json', 'job/job.json', 'job/scan.json'];

export async function jsonSurface(root) {
  const cwd = mkdtempSync(join(tmpdir(), 'thimble-surface-'));
  try {
    // One process for all, since each would spend most of its time loading tfjs.
    const script = `const { execute } = require(process.argv[1]);
      (async () => { for (const line of process.argv.slice(2)) await execute([...line.split(' '), '--json']); })();`;
    const words = ['-e', script, join(root, 'dist/cli/program.js'), ...COMMANDS];
    const { stdout } = await promisify(execFile)(process.execPath, words, { cwd });
    const printed = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const lines = COMMANDS.flatMap((command, k) => fieldsOf(`json ${command.split(' ')[0]}`, printed[k]));
    const read = (file) => JSON.parse(readFileSync(join(cwd, file), 'utf8'));
    for (const file of FILES) lines.push(...fieldsOf(`file ${file} `, read(file)));
    for (const { name, params, observables } of printed.at(-1)) {
      lines.push(...Object.entries(params).map(([key, value]) => `model ${name} parameter ${key} = ${value}`));
      lines.push(...observables.map((observable) => `model ${name} observable ${observable}`));
    }
    // These are there or not by the luck of the seed. The types cover them.
    return [...new Set(lines)].filter((line) => !/\.(mixingTime|warnings\[\])/.test(line));
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
