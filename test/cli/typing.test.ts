import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseCount, parseList, parseNumber, parseNumberOrRange, parseSeconds } from '../../src/cli/numbers';
import { createProgram, execute } from '../../src/cli/program';
import { afterStartUp, runOptionsOf } from '../../src/cli/run-flags';
import { mendWords } from '../../src/cli/words';
import { InputError } from '../../src/errors';
import { scratchFolder } from './process';

const { folder, write } = scratchFolder();

/** What a command's flags are read as, without carrying it out. */
function flagsOf(...words: string[]): Record<string, unknown> {
  const [name, ...rest] = mendWords(words, ['run']);
  const command = createProgram().commands.find((known) => known.name() === name);
  expect(command?.parseOptions(rest).unknown).toEqual([]);
  return command?.opts() ?? {};
}

describe('complex numbers', () => {
  it.each([
    ['1+0.5i', [1, 0.5]],
    ['1+0.5j', [1, 0.5]],
    ['(1-0.5j)', [1, -0.5]],
    ['-2i', [0, -2]],
    ['i', [0, 1]],
    ['-I', [0, -1]],
    ['3-i', [3, -1]],
    ['2i+1', [1, 2]],
    ['1e-3-2.5E+2i', [0.001, -250]],
    [' −1 − 2e−1 i ', [-1, -0.2]],
    ['1 + 2*I', [1, 2]],
    ['1+i*0.5', [1, 0.5]],
    ['1/4+1/2i', undefined],
    ['1/4-3i/2', [0.25, -1.5]],
    ['i/2', [0, 0.5]],
    ['-0-0i', [0, 0]],
    ['1e-3', 0.001],
    ['1+2i+3', undefined],
    ['i+i', undefined],
    ['1+-2i', undefined],
    ['1 2i', undefined],
    ['2i3', undefined],
    ['1e999i', undefined],
    ['[1, 2]', undefined],
  ])('--set reads %j as %j', (typed, value) => {
    const read = (): unknown => flagsOf('run', '--set', `sigma=${typed}`).set;
    if (value === undefined) expect(read).toThrow(/^--set sigma: /);
    else expect(read()).toEqual({ sigma: value });
  });
});

describe('numbers', () => {
  it.each([
    ['1e-3', 0.001],
    ['1d-3', 0.001],
    ['1.D+2', 100],
    ['2.5q0', 2.5],
    ['1*^-3', 0.001],
    ['2.5 × 10^−3', 0.0025],
    ['1/6', 1 / 6],
    ['-1 / 1e1', -0.1],
    ['1⁄4', 0.25],
    ['−1', -1],
    ['–1', -1],
    ['— 1', -1],
    ['1e−3', 0.001],
    ['+.5', 0.5],
    ['\u00a00.5\u200b\r', 0.5],
    ['－１．５', -1.5],
    ['100\u202f000', 1e5],
    ['1_000', 1000],
    ['010', 10],
    ['-0', 0],
  ])('reads %j', (typed, value) => expect(parseNumber(typed, 'mu')).toBe(value));

  it.each([
    ['0,5', /decimal comma: write 0\.5/],
    ['-1,5e-3', /decimal comma: write -1\.5e-3/],
    ['1,000', /thousands with no separator/],
    ['', /missing/],
    ['1/0', /divides by zero/],
    ['1e999', /out of the range/],
    ['1e-999', /out of the range/],
    ['NaN', /not a finite number/],
    ['1+2i', /complex/],
    ...['0x10', '10²', '1½', '1 1/2', '1/2/3', '0.5 1', '1.2.3', '5%', '--1', '1e', '.'].map(
      (typed): [string, RegExp] => [typed, /not a number/],
    ),
  ])('refuses %j', (typed, cause) => expect(() => parseNumber(typed, 'mu')).toThrow(cause));

  it('reads back every number that JavaScript prints', () => {
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(doubles, (value) => parseNumber(String(value), 'x') === value),
      { seed: 1, numRuns: 2000 },
    );
  });

  it('reads counts, lists, ranges and times', () => {
    expect(parseCount('1e5', 'n')).toBe(100_000);
    for (const typed of ['-0.5,1', '[−0.5, 1]', '-1/2 1', '(-.5; 1)']) expect(parseList(typed, 'x')).toEqual([-0.5, 1]);
    expect(parseNumberOrRange('0.1 : 1/4', 'tau')).toEqual([0.1, 0.25]);
    expect(parseNumberOrRange('1e-1', 'tau')).toBe(0.1);
    expect(['90', '1d1', '1.5min', '2 h', '1d'].map((typed) => parseSeconds(typed, 't'))).toEqual([
      90, 10, 90, 7200, 86_400,
    ]);
    expect(() => parseList('0,5; 1,5', 'x')).toThrow(/entry 1.*decimal comma/);
    expect(() => parseList('1,,2', 'x')).toThrow(/entry 2.*missing/);
  });
});

describe('flags', () => {
  it('reads parameters as they were meant', () => {
    const words = ['a=1e-3', 'b=1d-3', 'g2=1/6', 'xf=−1', 'mu = 0.5'].flatMap((text) => ['--set', text]);
    expect(flagsOf('run', ...words).set).toEqual({ a: 0.001, b: 0.001, g2: 1 / 6, xf: -1, mu: 0.5 });
  });

  it.each([[['--x', '-0.5,1']], [['--x=-0.5,1']], [['--x', '−0.5,1']], [['–x', '–0.5,\u00a01']]])(
    'takes a negative value after a flag: %j',
    (words) => expect(flagsOf('probe', ...words).x).toEqual([-0.5, 1]),
  );

  it('mends a pasted line, but not a path or what follows --', () => {
    const pasted = mendWords(['run\u00a0quartic\u00a0—flow‑steps\u00a05', '−−tau=0.1'], ['run']);
    expect(pasted).toEqual(['run', 'quartic', '--flow-steps', '5', '--tau=0.1']);
    const paths = ['run', 'my\u00a0model—new.ts', '--out', '', '--', '—odd.ts'];
    expect(mendWords(paths, ['run'])).toEqual(paths);
  });

  it('turns every flag of run into the option of the same name', () => {
    const line = `--json --set n=3 --seed 0 --shard 2 --chains 8 --threads 1 --engine wasm --out there --no-jacobian
      --target-error 1e-2 --trajectories 1e3 --max-time 1min --tau 0:0.3 --flow tamed --flow-steps 10 --lambda 4
      --algorithm hmc --integrator paper --step-size 0.25/15 --leapfrog-steps 15 --trajectory-length 0.25 --jitter 0
      --mass 1 --mass-slope fit --tau-mass 1 --tau-potential 0,-1 --reweighting jacobian --measure-every 2`;
    expect(runOptionsOf(flagsOf('run', ...line.split(/\s+/)))).toEqual({
      ...{ params: { n: 3 }, seed: 0, shard: 2, chains: 8, threads: 1, engine: 'wasm', out: 'there', jacobian: false },
      ...{ targetError: 0.01, trajectories: 1000, maxTime: 60, tau: [0, 0.3], flow: 'tamed', flowSteps: 10, lambda: 4 },
      ...{ algorithm: 'hmc', integrator: 'paper', stepSize: 0.25 / 15, leapfrogSteps: 15, trajectoryLength: 0.25 },
      ...{ jitter: 0, mass: 1, massSlope: 'fit', tauMass: 1, tauPotential: [0, -1], reweighting: 'jacobian' },
      measureEvery: 2,
    });
    expect(runOptionsOf(flagsOf('run'))).toEqual({});
  });

  it('takes settings from a result or alone, also as PowerShell saves them', () => {
    const settings = { flow: 'plain' };
    const files = [
      write('alone.json', JSON.stringify(settings)),
      write('result.json', Buffer.from(`\ufeff${JSON.stringify({ settings })}\r\n`, 'utf16le')),
    ];
    for (const file of files) expect(runOptionsOf(flagsOf('run', '--settings', file))).toEqual({ settings });
    const evidence = { integral: 'a', samplers: ['b'], checks: {} };
    const both = write('both.json', JSON.stringify({ settings, evidence }));
    expect(runOptionsOf(flagsOf('run', '--settings', both))).toEqual({ settings, evidence });
  });

  it('counts start-up toward --max-time', () => {
    const before = process.uptime();
    expect(afterStartUp({ maxTime: 1e4 }).maxTime).toBeLessThanOrEqual(1e4 - before);
    expect(afterStartUp({ maxTime: 1e-9 }).maxTime).toBeGreaterThan(0);
  });

  it('parses every example in the help', () => {
    const examples = createProgram().commands.flatMap((command) => {
      let help = '';
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      return [...help.matchAll(/^ {2}thimble ([^>#\n]*)/gm)].map(([, example]) => example.trim().split(/ +/));
    });
    expect(examples.length).toBeGreaterThan(10);
    for (const words of examples)
      flagsOf(...words.map((word) => (word.endsWith('.json') ? write(word, '{"flow":0}') : word)));
  });
});

describe('bad input', () => {
  it.each([
    ['run thirring --set mu=0,5', /--set mu: '0,5' has a decimal comma/],
    ['run quartic --set n=9.5', /whole number.*9\.5/],
    ['run quartic --set n=0', /from 1 up, not 0/],
    ['run quartic --set n=1e9', /limit of 65536/],
    ['run thirring --set Mu=1', /did you mean mu\?/],
    ['run thirring --set __proto__=1', /no parameter __proto__/],
    ['run thirring --set mu=', /--set mu: the value is missing/],
    ['run thirring --set mu = 1', /name=value, in quotes if it has spaces/],
    ['run thirring --set mu=1,n=4', /one name=value at a time/],
    ['run thirring --set mu=1 --set mu=2', /--set mu is given twice/],
    ['run quartic --seed 0 --seed 0', /--seed is given twice/],
    ['run quartic --tau 0.3:0.1', /--tau runs backwards/],
    ['run quartic --tau 0.1-0.3', /range LO:HI/],
    ['run quartic --tau -1', /--tau must be a finite number from 0 up/],
    ['run quartic --tau --json', /--tau: the value is missing before --json/],
    ['run quartic --tau', /argument missing/],
    ['run quartic --chains 1e9', /--chains is 1000000000, past the limit of 4096/],
    ['run quartic --chains 2.5', /--chains must be a whole number/],
    ['run quartic --seed -1', /--seed must be a whole number/],
    ['run quartic --seed 9007199254740993', /--seed .* past the limit/],
    ['run quartic --target-error 0', /--target-error must be a positive number/],
    [
      'run quartic --step-size 1 --leapfrog-steps 2 --trajectory-length 3',
      /--leapfrog-steps 2 is not --trajectory-length/,
    ],
    ['run quartic --flow tame', /did you mean tamed\?/],
    ['run quartic --engine WASM', /did you mean wasm\?/],
    ['run quartic --mass-slope fitt', /did you mean fit\?/],
    ['run quartic --flowSteps=3', /did you mean --flow-steps\?/],
    ['run quartic -tau 1', /did you mean --tau\?/],
    ['run quartic n=9', /too many arguments/],
    ['run quartik', /did you mean quartic\?/],
    ['run', /missing required argument 'model'/],
    ['rnu quartic', /unknown command 'rnu'; .*run/],
    ['help scna', /did you mean scan\?/],
    ['probe quartic --tau 1', /--x .* not specified/],
    ['probe quartic --tau 1 --x 0,5', /x has 2 entries, but the model has 9/],
    ['scan quartic --over xf=0:1', /name=LO:HI:STEP/],
    ['scan quartic --over xf=0:1:0,5', /decimal comma/],
    ['scan quartic --over xf=0:1:1e-9', /limit of 10000/],
    ['scan quartic --over Xf=0:1:1', /did you mean xf\?/],
  ])('%s', async (line, cause) => {
    const error: unknown = await execute(line.split(' ')).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect((error as Error).message).toMatch(cause);
  });

  it('says what is wrong with a settings file', async () => {
    const run = (file: string): Promise<void> => execute(['run', 'quartic', '--settings', file]);
    await expect(run(`${folder}/absent.json`)).rejects.toThrow(/there is no file/);
    await expect(run(folder)).rejects.toThrow(/is a folder/);
    await expect(run(write('text.json', 'quartic n=9'))).rejects.toThrow(/is not JSON/);
    await expect(run(write('scan.json', '[]'))).rejects.toThrow(/neither one result nor its settings/);
  });
});
