import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { deviation, type ProbeResult, type Result, type ScalarEstimate } from '../../src/index';
import forces from '../reference/forces.json';
import { ending, gaussianSource, MAIN, scratchFolder, start, thimble } from './process';

const { folder, write } = scratchFolder();
const gaussian = write('gaussian.ts', gaussianSource());
const QUICK = '--tau 0 --engine wasm --threads 1 --seed 1'.split(' ');
const ONE_LINE = /^thimble: .*\n$/;

describe('the command', () => {
  it.each([
    [['--version'], 0, /^\d+\.\d+\.\d+\n/],
    [['run', '--help'], 0, /Examples:\n {2}thimble run quartic/],
    [[], 2, /Usage: thimble/],
    [['run', 'quartic', '--chains', '1e9'], 2, /^thimble: --chains .* limit of 4096\n/],
  ])('answers %j without tfjs', async (words, code, text) => {
    const census = write('census.cjs', "process.on('exit', () => console.error(Object.keys(require.cache).join()));");
    const outcome = await ending(spawn(process.execPath, ['--require', census, MAIN, ...words]));
    expect(outcome.code).toBe(code);
    expect(outcome.stdout + outcome.stderr).toMatch(text);
    expect(outcome.stderr).toContain('commander');
    expect(outcome.stderr).not.toMatch(/node_modules.(@tensorflow|typescript|ts-node|wabt|koffi)/);
  });

  it('keeps control characters off the terminal', async () => {
    const { code, stderr } = await thimble(['run', 'quartic', '--flow', '\x1b[2J\x9b\x07']);
    expect(code).toBe(2);
    expect(stderr).toMatch(ONE_LINE);
    expect(stderr.trimEnd()).not.toMatch(/\p{Cc}/u);
  });

  it('lists the models', async () => {
    const { stdout } = await thimble(['models']);
    expect(stdout).toMatch(/^one-link\n.*\n {2}parameters +beta=1 mu=0\.5$/m);
  });

  it('probes with the fields of the reference', async () => {
    const [{ model, params, x, tau, flowSteps, force }] = forces;
    const words = ['--set', `xf=${params.xf}`, `--x=${x}`, '--tau', `${tau}`, '--flow-steps', `${flowSteps}`];
    const found: ProbeResult = JSON.parse(
      (await thimble(['probe', model, ...words, '--via', 'hand', '--json'])).stdout,
    );
    expect(Object.keys(found)).toEqual(expect.arrayContaining(Object.keys(forces[0])));
    force.forEach((value, i) => expect(found.force[i]).toBeCloseTo(value, 10));
  });

  it('times a force', async () => {
    const { nsPerForce, compileMs } = JSON.parse((await thimble(['bench', gaussian, '--json'])).stdout);
    expect(Math.min(nsPerForce, compileMs)).toBeGreaterThan(0);
  });

  it.each([
    [1, 0, /Passed all/],
    [1.001, 1, /hand.*FAILED/],
  ])('checks a hand-derived Hessian of %d, with exit code %d', async (hessian, code, text) => {
    const derivatives = `derivatives: {
      gradient: ([z], { a }) => [z.sub(new Complex(0, a))],
      hessianTimes: (z, [v]) => [v.mul(${hessian})],
    }`;
    const file = write('hand.ts', `import { Complex } from 'thimble-hmc';\n${gaussianSource(derivatives)}`);
    expect(await thimble(['check', file])).toMatchObject({ code, stdout: expect.stringMatching(text), stderr: '' });
  });
});

describe('run', () => {
  it('prints JSON alone, which repeats the run when passed back as settings', async () => {
    const noisy = write('noisy.ts', `console.log('loading'); setInterval(() => 0, 1e3);\n${gaussianSource()}`);
    const first = await thimble(['run', noisy, ...QUICK, '--trajectories', '1e3', '--json']);
    expect(first).toMatchObject({ code: 0, stderr: 'loading\n' });
    const result: Result = JSON.parse(first.stdout);
    const { value, error } = result.observables.position as ScalarEstimate;
    expect(deviation(value, error, [0, 0.5])).toBeLessThan(4);
    expect(Math.max(...error)).toBeLessThan(0.03);

    const words = ['--settings', write('result.json', first.stdout), ...QUICK.slice(2), '--trajectories', '1e3'];
    expect((await thimble(['run', gaussian, ...words, '--json'])).stdout).toBe(first.stdout);
  });

  it('exits with 1 and a cause where there is no integral', async () => {
    const file = write('unbounded.ts', gaussianSource('action: (z) => z.square().sum().neg()'));
    expect(await thimble(['run', file, ...QUICK])).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(ONE_LINE),
    });
  });

  it('scans', async () => {
    const { code, stdout } = await thimble([
      'scan',
      gaussian,
      '--over',
      'a=0.1:−0.1:0.1',
      ...QUICK,
      '--trajectories',
      '500',
    ]);
    expect(code).toBe(0);
    expect(stdout).toMatch(/a +position +exact +off by\n +0\.1 .*σ\n +0 .*σ\n +−0\.1 .*σ\n/);
  });
});

describe('a model file', () => {
  const probe = (file: string) => thimble(['probe', file, '--x', '0.3', '--tau', '0', '--json'], folder);
  const source = gaussianSource().replaceAll('\n', '\r\n');
  mkdirSync(join(folder, 'my project'));
  write('my project/package.json', '{ "type": "module" }');

  it.each([
    ['UTF-8', Buffer.from(`\ufeff${source}`)],
    ['UTF-16', Buffer.from(`\ufeff${source}`, 'utf16le')],
  ])('loads as %s with a BOM and CRLF, from an ES module project with a space in its path', async (name, bytes) => {
    write(`my project/${name}.ts`, bytes);
    const { action }: ProbeResult = JSON.parse((await probe(`my project/${name}.ts`)).stdout);
    expect(action).toEqual([expect.closeTo((0.3 ** 2 - 0.5 ** 2) / 2, 14), expect.closeTo(-0.15, 14)]);
  });

  it.each([
    ['broken.ts', gaussianSource().replace('size: ()', 'size: (('), /broken\.ts:7: syntax error/],
    ['bare.js', 'export const model = 1;', /bare\.js: there is no default export/],
  ])('%s gets its file and cause, and no stack trace', async (name, text, cause) => {
    write(name, text);
    const outcome = await probe(name);
    expect(outcome).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(ONE_LINE) });
    expect(outcome.stderr).toMatch(cause);
  });
});

describe('a pipe', () => {
  const size = 200;
  const large = [
    'probe',
    'quartic',
    '--set',
    `n=${size}`,
    `--x=${Array(size).fill(0.1)}`,
    '--tau',
    '1e-3',
    '--with-jacobian',
  ];

  it('gets a large output whole', async () => {
    const { stdout } = await thimble([...large, '--json']);
    expect(stdout.length).toBeGreaterThan(2 ** 17);
    expect((JSON.parse(stdout) as ProbeResult).jacobian).toHaveLength(size);
  });

  it('may be closed early', async () => {
    const child = start(large);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ending(child)).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('a signal', () => {
  /** A model that runs `code` as soon as the command listens for signals. */
  const whenListening = (code: string): string =>
    write(
      'listening.js',
      `process.on('newListener', (name) => name === 'SIGTERM' && process.nextTick(() => { ${code} }));
      module.exports = require('./gaussian.ts');`,
    );

  it('in warm-up ends the run with one line', async () => {
    const file = whenListening("process.kill(process.pid, 'SIGTERM')");
    expect(await thimble(['run', file, '--engine', 'wasm', '--json'])).toEqual({
      code: 143,
      stdout: '',
      stderr: 'thimble: interrupted during warm-up, so there is no result yet\n',
    });
  });

  it('in sampling prints the result so far', async () => {
    const out = join(folder, 'interrupted');
    const child = start(['run', gaussian, ...QUICK, '--trajectories', '1e9', '--out', out, '--json']);
    const outcome = ending(child);
    const hasSamples = (): boolean =>
      existsSync(join(out, 'samples.bin')) && readFileSync(join(out, 'samples.bin')).length > 1e4;
    await vi.waitUntil(hasSamples, { timeout: 60_000 }).finally(() => child.kill('SIGINT'));
    const { code, stdout } = await outcome;
    expect(code).toBe(130);
    expect(JSON.parse(stdout)).toMatchObject({ stoppedBy: 'interrupt', observables: { position: {} } });
  });

  it('ends work that ignores it, when it comes again', async () => {
    const script = `require(${JSON.stringify(join(MAIN, '../signals.js'))}).interruptible(() => new Promise(() => 0));
      setInterval(() => process.kill(process.pid, 'SIGINT'), 100);`;
    const outcome = await ending(spawn(process.execPath, ['--eval', script]));
    expect(outcome).toMatchObject({ code: 130, stderr: expect.stringMatching(/interrupted again/) });
  });

  it('stops a model that never returns', async () => {
    const child = start(['run', write('endless.ts', gaussianSource("action() { console.error('in'); for (;;); }"))]);
    const outcome = ending(child);
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect((await outcome).code).toBe(130);
  });
});
