import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../src/errors';
import { builtInModels, loadModel, loadObservables, sourceOf } from '../../src/model/load';
import { bindModel } from '../../src/model/problem';
import { evaluate, expectClose } from '../tensor/calculus';

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'thimble (my models) ')));
vi.stubEnv('XDG_CACHE_HOME', join(folder, 'cache'));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name: string, content: string | Buffer): string {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

const SOURCE = `import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

// After Schrödinger.
const I = complex(0, 0.1);

export default defineModel({
  name: 'toy',
  params: { a: 2 },
  size: () => 1,
  action: (z, { a }) => tf.sum(z.square().mul(a)).add(I.square()),
  observables: { position: (z) => z.sum() },
});
`;
const COMMON_JS = SOURCE.replace(/import (?:\* as )?(.*) from (.*);/g, 'const $1 = require($2);').replace(
  'export default',
  'module.exports =',
);

async function expectToy(path: string, a = 2): Promise<void> {
  expectClose(evaluate(bindModel(await loadModel(path)).action, [3]), [9 * a - 0.01], 1e-15);
}

async function failureOf(path: string): Promise<string> {
  const error = await loadModel(path)
    .then((model) => bindModel(model))
    .catch((caught: unknown) => caught);
  expect(error).toBeInstanceOf(InputError);
  return (error as Error).message.replace(`${folder}/`, '');
}

describe('a model file', () => {
  const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');

  it.each<[string, string | Buffer]>([
    ...['ts', 'mts', 'cts', 'js', 'mjs'].map((extension): [string, string] => [`plain.${extension}`, SOURCE]),
    ['common.cjs', COMMON_JS],
    ['common.js', COMMON_JS],
    ['bom.ts', `\uFEFF${SOURCE}`],
    ['crlf.ts', SOURCE.replaceAll('\n', '\r\n')],
    ['cr.ts', SOURCE.replaceAll('\n', '\r')],
    ['utf-16le.ts', utf16(`\uFEFF${SOURCE}`)],
    ['utf-16be.ts', utf16(`\uFEFF${SOURCE}`).swap16()],
    ['unmarked utf-16.ts', utf16(SOURCE)],
    ['latin-1.ts', Buffer.from(SOURCE, 'latin1')],
    ['shebang.mjs', `#!/usr/bin/env node\nconst __dirname = new URL('.', import.meta.url);\n${SOURCE}`],
    ['tfjs-node.ts', SOURCE.replace('/tfjs', '/tfjs-node')],
    ['tfjs-core.ts', SOURCE.replace('/tfjs', '/tfjs-core')],
    ['type error.ts', `${SOURCE}const wrong: string = 1;`],
  ])('loads: %s', (name, content) => expectToy(save(name, content)));

  it('loads in a "type": "module" project, whatever its tsconfig.json says', async () => {
    save('project/package.json', '{ "type": "module" }');
    save('project/tsconfig.json', '{ "extends": "missing"');
    await expectToy(save('project/model.ts', SOURCE));
    await expectToy(save('project/model.js', SOURCE));
  });

  it('imports files and packages next to it, and is read afresh after an edit', async () => {
    save('parts/node_modules/unit/index.js', 'module.exports = 1;');
    save('parts/data.json', '\uFEFF{ "a": 3 }');
    const helper = "import data from './data.json'; import unit from 'unit'; export const a: number = data.a * unit";
    save('parts/helper.ts', helper);
    const path = save('parts/model.ts', `import { a } from './helper.js';\n${SOURCE.replace('a: 2', 'a')}`);
    await expectToy(path, 3);
    save('parts/helper.ts', `${helper} + 1`);
    await expectToy(path, 4);
    await expectToy(save('parts/model.ts', SOURCE));
  });

  it.each(builtInModels())('may be a copy of %s', async (name) => {
    const original = await loadModel(name);
    const path = save(`copies/${name}.ts`, readFileSync(`models/${name}.ts`));
    const copy = await loadModel(path);
    expect(bindModel(copy).actionHash).toBe(bindModel(original).actionHash);
    expect(sourceOf(original)?.builtIn).toBe(true);
    expect(sourceOf(copy)).toEqual({ path, text: sourceOf(original)?.text, builtIn: false });
  });

  it('loads even if the cache is damaged', async () => {
    const path = save('cached.ts', SOURCE);
    await loadModel(path);
    const cache = join(folder, 'cache/thimble-hmc/transpiled');
    expect(readdirSync(cache).length).toBeGreaterThan(0);
    for (const file of readdirSync(cache)) writeFileSync(join(cache, file), 'exports.def');
    await expectToy(path);
  });

  it('prints nothing, even with a tensor at its top level', () => {
    const path = save('quiet.ts', SOURCE.replace('const I', 'tf.scalar(1);\nconst I'));
    const script = 'require(process.argv[1]).loadModel(process.argv[2])';
    const child = spawnSync(process.execPath, ['-e', script, resolve('dist/model/load.js'), path], {
      encoding: 'utf8',
    });
    expect(child).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });
});

describe('a faulty model file', () => {
  const TYPES = 'interface Erased {\n  a: number;\n}\n';

  it.each<[string, string | Buffer, RegExp]>([
    ['syntax.ts', SOURCE.replace('a: 2', 'a: 2 2'), /^syntax.ts:9: syntax error: ',' expected/],
    ['twice.ts', TYPES + SOURCE.replace('// After', 'let I;//'), /^twice.ts:8: syntax error: .*'I' has already/],
    ['await.mjs', `${SOURCE}await 1;`, /^await.mjs:14: .*cannot use await/],
    ['unexported.ts', SOURCE.replace('export default', ''), /^unexported.ts: there is no default export/],
    ['empty.js', '', /^empty.js: there is no default export/],
    ['number.ts', 'export default 1', /^number.ts: a model is an object/],
    ['throws.ts', TYPES + SOURCE.replace('complex(0', 'complx(0'), /^throws.ts:8: complx is not defined$/],
    ['misspelt.ts', SOURCE.replace('size', 'sise'), /^misspelt.ts:7: .*did you mean size/],
    ['package.ts', `import 'absent';\n${SOURCE}`, /^package.ts:1: cannot find the package 'absent'/],
    ['import.ts', `\nimport './absent';\n${SOURCE}`, /^import.ts:2: cannot find the file/],
    ['abs.ts', (TYPES + SOURCE.replace('z.square', 'z.abs')).replaceAll('\n', '\r'), /^abs.ts:14: abs is not/],
    ['code page.ts', Buffer.from(SOURCE.replace('toy', 'tøy'), 'latin1'), /^code page.ts:8: .*save it as UTF-8/],
    ['binary.ts', Buffer.of(0x7f, 0x45, 0, 1, 2), /^binary.ts: this is not a text file/],
    ['model.py', SOURCE, /^model.py: .*must end in/],
  ])('is named with its line and cause: %s', async (name, content, message) => {
    expect(await failureOf(save(name, content))).toMatch(message);
  });

  it('gets the new line after an edit', async () => {
    const faulty = SOURCE.replace('z.square', 'z.relu');
    expect(await failureOf(save('edited.ts', faulty))).toMatch(/^edited.ts:11:/);
    expect(await failureOf(save('edited.ts', TYPES + faulty))).toMatch(/^edited.ts:14:/);
  });

  it('may be missing', async () => {
    expect(await failureOf('quartc')).toMatch(/did you mean quartic/);
    expect(await failureOf('absent/model.ts')).toBe('there is no file absent/model.ts');
    expect(await failureOf(folder)).toMatch(/is not a file/);
  });
});

describe('a file of observables', () => {
  it('holds a record of them, or a model', async () => {
    const text = "import { response } from 'thimble-hmc'; export default { slope: response('a') };";
    const path = save('whole.ts', SOURCE);
    const observables = await loadObservables(save('observables.ts', text));
    expectClose(evaluate(bindModel({ ...(await loadModel(path)), observables }).observe, [3]), [-9], 0);
    expect(Object.keys(await loadObservables(path))).toEqual(['position']);
    await expect(loadObservables(save('bad.ts', 'export default { x: 1 }'))).rejects.toThrow(/x must be a function/);
  });
});

it('gives a model file the whole package, however it is imported', async () => {
  const text = `import * as all from 'thimble-hmc';
import { LIMITS } from 'thimble-hmc';
export default { seen: () => ({ all: { ...all }, LIMITS, has: ['sample', 'nothing'].map((name) => name in all) }) };`;
  const { seen } = await loadObservables(save('whole.ts', text));
  const whole = createRequire(import.meta.url)('../../dist/index.js');
  expect((seen as () => unknown)()).toEqual({ all: whole, LIMITS: whole.LIMITS, has: [true, false] });
});
