import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { deviation } from '../src/stats/format';
import type { Result, ScalarEstimate } from '../src/index';
import { gaussianSource, scratchFolder } from './cli/process';
import { needProgram } from './support/tools';

const ROOT = resolve(__dirname, '..');
const TIMEOUT = 600_000;
const { folder: scratch } = scratchFolder();

/** What `npm test` tells its scripts would point the installs below at this checkout. */
const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|command|config_local_prefix)|GIT_|CC$)/.test(name),
  ),
);

async function run(cwd: string, [program, ...words]: string[], env = ENVIRONMENT): Promise<string> {
  const { stdout } = await promisify(execFile)(program, words, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Packing builds, and other tests are running this checkout's build, so a copy is packed. */
function copyOfProject(name: string): string {
  const copy = join(scratch, name);
  for (const entry of readdirSync(ROOT)) {
    if (['.git', 'node_modules', 'dist'].includes(entry)) continue;
    cpSync(join(ROOT, entry), join(copy, entry), { recursive: true });
  }
  return copy;
}

async function installInEmptyFolder(name: string, source: string): Promise<string> {
  const project = join(scratch, name);
  mkdirSync(project);
  await run(project, ['npm', 'install', '--prefix', project, '--prefer-offline', '--no-audit', '--no-fund', source]);
  writeFileSync(join(project, 'model.ts'), gaussianSource());
  return project;
}

/** Runs a user's model by the command, `require` and `import`, with nothing but Node on the PATH. */
async function expectToWork(project: string): Promise<void> {
  const onlyNode = join(project, 'only-node');
  mkdirSync(onlyNode);
  symlinkSync(process.execPath, join(onlyNode, 'node'));
  const env = { ...ENVIRONMENT, PATH: onlyNode, XDG_CACHE_HOME: join(project, 'cache') };
  const body = `loadModel('model.ts')
    .then((model) => sample(model, { seed: 1, tau: 0.2, trajectories: 1000 }))
    .then((result) => console.log(JSON.stringify(result)));`;
  writeFileSync(join(project, 'use.cjs'), `const { loadModel, sample } = require('thimble-hmc');\n${body}`);
  writeFileSync(join(project, 'use.mjs'), `import { loadModel, sample } from 'thimble-hmc';\n${body}`);
  const thimble = join(project, 'node_modules/.bin/thimble');

  const printed = await run(
    project,
    [thimble, ...'run model.ts --seed 1 --tau 0.2 --trajectories 1000 --json'.split(' ')],
    env,
  );
  const result: Result = JSON.parse(printed);
  const { value, error } = result.observables.position as ScalarEstimate;
  expect(result.engine).toBe('wasm');
  expect(deviation(value, error, [0, 0.5])).toBeLessThan(4);
  expect(Math.max(...error)).toBeLessThan(0.03);
  expect(await run(project, ['node', 'use.mjs'], env)).toBe(printed);
  expect(await run(project, [thimble, 'models'], env)).toContain('quartic');

  // With a compiler in reach but no koffi, as after `npm install --omit=optional`.
  rmSync(join(project, 'node_modules/koffi'), { recursive: true, force: true });
  expect(await run(project, ['node', 'use.cjs'], { ...env, PATH: process.env.PATH })).toBe(printed);
  expect(existsSync(join(project, 'node_modules/@tensorflow/tfjs-node'))).toBe(false);
}

it('works when installed from npm pack', { timeout: TIMEOUT }, async () => {
  const copy = copyOfProject('to-pack');
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  await run(copy, ['npm', 'pack']);
  expect(statSync(join(copy, 'dist/cli/main.js')).mode & 0o111).toBe(0o111);
  const tarball = readdirSync(copy).find((name) => name.endsWith('.tgz')) as string;
  const project = await installInEmptyFolder('from-pack', join(copy, tarball));

  const shipped = readdirSync(join(project, 'node_modules/thimble-hmc')).filter(
    (name) => !/^(node_modules|README\.md)$/.test(name),
  );
  expect(shipped.sort()).toEqual(['CITATION.cff', 'LICENSE', 'dist', 'docs', 'models', 'package.json']);
  await expectToWork(project);

  const typed = `import { sample, type Result } from 'thimble-hmc';
    import model from './model.js';
    export const result: Promise<Result> = sample(model, { tau: [0, 1] });
    // @ts-expect-error: the types are not \`any\`.
    sample(model, { flow: 'plane' });`;
  writeFileSync(join(project, 'typed.ts'), typed);
  const tsc = 'node_modules/typescript/bin/tsc --noEmit --strict --skipLibCheck --module node16 typed.ts';
  expect(await run(project, ['node', ...tsc.split(' ')])).toBe('');
});

it('works when installed from a git URL', { timeout: TIMEOUT }, async (context) => {
  const git = needProgram(context, 'git');
  const copy = copyOfProject('repository');
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const words of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'All']]) await run(copy, [git, ...words]);
  await expectToWork(await installInEmptyFolder('from-git', `git+${pathToFileURL(copy)}`));
});

it('cites the version that it is', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(readFileSync(join(ROOT, 'CITATION.cff'), 'utf8')).toContain(`\nversion: ${version}\n`);
});
