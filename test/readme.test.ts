import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { expectRight } from './run/support';

const root = resolve(__dirname, '..');
const folder = mkdtempSync(join(tmpdir(), 'thimble-readme-'));
const EXACT = 0.31458377 / 0.37881429;

function block(language, page = 'README.md') {
  return new RegExp('```' + language + '\\n(.*?)```', 's').exec(readFileSync(join(root, page), 'utf8'))[1];
}

function node(...args) {
  return execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
}

beforeAll(() => {
  writeFileSync(join(folder, 'airy.ts'), block('ts'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/thimble-hmc'), 'junction');
});
afterAll(() => rmSync(folder, { recursive: true }));

it("the README's model and command give the exact answer", () => {
  const [, words] = /^\$ npx thimble (.*)/.exec(block('console'));
  const result = JSON.parse(node(join(root, 'dist/cli/main.js'), ...words.split(' '), '--json'));
  expectRight(result, { position: [0, EXACT] }, 0.005);
});

it("the README's program does too", () => {
  writeFileSync(join(folder, 'main.mjs'), block('js'));
  const [, re, im] = /^true \[ (\S+), (\S+) \]$/m.exec(node('main.mjs')).map(Number);
  // Four times the program's target error.
  expect(Math.hypot(re, im - EXACT)).toBeLessThan(0.04);
});
