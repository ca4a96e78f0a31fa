import { describe, expect, it } from 'vitest';
import { InputError, LIMITS, type RunOptions } from '../../src/index';
import { checkOptions } from '../../src/run/check-options';
import { exampleSettings } from './example-settings';

function complaint(options: unknown, size = 3): string | undefined {
  try {
    checkOptions(options as RunOptions, size);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    expect((error as Error).message).not.toContain('\n');
    return (error as Error).message;
  }
}

type Tree = Record<string, unknown>;

/** The example settings, with one value replaced. */
function edited(path: string, value: unknown): RunOptions {
  const settings = exampleSettings();
  const keys = path.split('.');
  const parent = keys.slice(0, -1).reduce((tree, key) => tree[key] as Tree, settings as unknown as Tree);
  parent[keys[keys.length - 1]] = value;
  return { settings };
}

function pathsIn(tree: object): string[] {
  return Object.entries(tree).flatMap(([key, value]) => [
    key,
    ...(typeof value === 'object' ? pathsIn(value).map((path) => `${key}.${path}`) : []),
  ]);
}

describe('options', () => {
  it.each<object>([
    {},
    { seed: 0, shard: 0, out: 'there', flow: undefined, signal: new AbortController().signal },
    { flowSteps: 0, tau: 0 },
    { lambda: 3 },
    { algorithm: 'metropolis', tau: [0.2, 0.2] },
    { stepSize: 0.0167, leapfrogSteps: 15, trajectoryLength: 0.25 },
    { tau: [0, 1], tauPotential: [0, 1], reweighting: [1, 0], massSlope: 'fit' },
    { reweighting: 'jacobian' },
    { settings: exampleSettings(), chains: 4, trajectories: 10, jacobian: false, tau: undefined },
  ])('accepts %j', (options) => expect(complaint(options)).toBeUndefined());

  it.each<[unknown, RegExp]>([
    [null, /options must be an object/],
    [{ targeterror: 1 }, /did you mean targetError\?/],
    [{ constructor: 1 }, /no option "constructor"/],
    [{ chains: '8' }, /whole number from 1 up, not the text "8"/],
    [{ chains: 1e9 }, /limit of 4096/],
    [{ threads: 0 }, /threads must be a whole number from 1 up/],
    [{ seed: -1 }, /seed must be a whole number from 0 up/],
    [{ seed: 1.5 }, /seed must be a whole number/],
    [{ maxTime: NaN }, /positive number, not NaN/],
    [{ jitter: 2 }, /from 0 to 1/],
    [{ jacobian: 'no' }, /true or false/],
    [{ signal: new AbortController() }, /an AbortSignal/],
    [{ flow: 'plane\n' }, /did you mean plain\?/],
    [{ tau: [0.3, 0.1] }, /backwards/],
    [{ tau: [-1, 1] }, /tau\[0\] must be a finite number from 0 up/],
    [{ tau: [1] }, /list of 2/],
    [{ tau: 0.1, flowSteps: 0 }, /tau must be 0/],
    [{ flow: 'plain', lambda: 1 }, /for the tamed flow/],
    [{ algorithm: 'metropolis', tau: [0, 1] }, /fixed tau/],
    [{ stepSize: 0.1, leapfrogSteps: 15, trajectoryLength: 0.25 }, /only two/],
    [{ stepSize: 1e-9, trajectoryLength: 1 }, /past the limit/],
    [{ tauPotential: [0, 1] }, /range must be given/],
    [{ tau: 1, reweighting: [0, 1] }, /range must be given/],
    [{ tau: [0, 1], tauPotential: new Array(3) }, /tauPotential\[0\] is missing/],
    [{ settings: exampleSettings(), tau: 1 }, /edit the settings instead/],
    [{ evidence: { integral: 'a', samplers: [], checks: {} } }, /settings must be given too/],
    [{ evidence: { integral: 'a', checks: {} } }, /evidence\.samplers is missing: it must be a list/],
    [{ evidence: { integral: 'a', samplers: [], checks: { phase: { outcome: 'pased' } } } }, /did you mean passed/],
    [
      { evidence: { integral: 'a', samplers: [], checks: { phase: { outcome: 'failed', warnings: [] } } } },
      /phase\.warnings must be/,
    ],
  ])('refuses %j', (options, cause) => expect(complaint(options)).toMatch(cause));

  it('refuses more chains than memory holds', () => {
    expect(complaint({ chains: 513 }, LIMITS.variables)).toMatch(/the limit is 512 chains/);
    expect(complaint({ chains: 512 }, LIMITS.variables)).toBeUndefined();
  });
});

describe('settings', () => {
  it('may hold other fields, and a slope that was not fitted', () => {
    expect(complaint(edited('note', 'mine'))).toBeUndefined();
    expect(complaint(edited('basinsMix', undefined))).toBeUndefined();
    expect(complaint(edited('massSlope', null))).toBeUndefined();
  });

  it('must be for as many variables', () => {
    expect(complaint({ settings: exampleSettings() }, 4)).toMatch(/for 3 variables, but the model has 4/);
  });

  it('are checked in every field and entry', () => {
    const paths = pathsIn(exampleSettings());
    expect(paths.length).toBeGreaterThan(70);
    for (const path of paths) {
      for (const value of ['1', NaN, Infinity, {}]) expect(complaint(edited(path, value)), path).toMatch(/settings/);
    }
  });

  it.each<[string, unknown, RegExp]>([
    ['mass.matrix.order.0', 0, /each variable once/],
    ['mass.matrix.order.0', 3, /past the limit of 2/],
    ['mass.matrix.diagonal.1', 0, /positive/],
    ['mass.matrix.columns.2.0', 2, /stay below 2/],
    ['mass.matrix.columns.2.0', -1, /from 0 up/],
    ['mass.matrix.columns.2', [], /differ in length/],
    ['preconditioner.columns', [[], [0], [1, 0]], /must ascend/],
    ['preconditioner.rows.1', [1, 1], /past the diagonal/],
    ['preconditioner', undefined, /preconditioner is missing/],
    ['flow', 'tamed', /lambda is missing/],
    ['flowSteps', 0, /must be \[0, 0\]/],
    ['algorithm', 'metropolis', /fixed for metropolis/],
    ['starts', [], /list of 1 to/],
    ['starts.0.position', [0], /list of 3/],
    ['starts.0.tau', 2, /outside settings\.tau/],
    ['measureEvery', 0, /from 1 up/],
    ['burnIn', undefined, /burnIn is missing/],
  ])('refuses %s = %j', (path, value, cause) => expect(complaint(edited(path, value))).toMatch(cause));
});
