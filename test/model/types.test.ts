// What an editor accepts and refuses. All programs are compiled together, since loading the types of tfjs is the cost.
import { resolve } from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../cli/process';

const root = resolve(__dirname, '../..');
const { write } = scratchFolder();

const PRELUDE = `import * as tf from '@tensorflow/tfjs';
import * as thimble from 'thimble-hmc';
import { complex, Complex, defineModel, loadModel, measure, response, sample, scan } from 'thimble-hmc';
import type { FieldModel, FieldTensors, Model, Pair, Params, Result, TensorFunction } from 'thimble-hmc';
/** Unlike an assignment, this also fails for any. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare const typeOf: <A>(value: A) => { is<B>(...same: Same<A, B> extends true ? [] : [never]): void };
`;

const EXAMPLE = `const model = defineModel({
  name: 'example',
  params: { n: 4, sigma: [1, 0.5] },
  fields: ({ n }) => ({ phi: { shape: [n, n] }, theta: { shape: [n], domain: 'angle' }, r: { domain: 'positive' } }),
  action: ({ phi, theta, r }, { sigma }) => phi.square().sum().mul(sigma).sub(theta.cos().sum()).add(r.mul(sigma)),
  observables: { r: ({ r }) => r, slope: response('sigma', ({ n }) => 1 / n) },
  derived: { scaled: ({ r }, params) => r.mul(params.sigma) },
  contour: (fields) => ({ ...fields, theta: complex(fields.theta, 0.1) }),
  exact: ({ sigma }) => ({ r: new Complex(1).div(Complex.from(sigma)).toJSON() }),
});`;

const ACCEPTED = {
  'a model with fields, in every function': `${EXAMPLE}
    const result = await sample(model, { params: { sigma: new Complex(1, 2), n: 2 } });
    typeOf(result.params.sigma).is<[number, number]>();
    typeOf(result.params.n).is<number>();
    thimble.formatScan(await scan(model, { over: { name: 'n', values: [2] }, params: { sigma: [1, 2] } }), 'n');
    await sample({ ...model, observables: { first: ({ theta }) => theta.gather(0) } } satisfies typeof model);
    await Promise.all([thimble.check(model), thimble.saddles(model), thimble.bench(model), thimble.explore(model)]);
    await thimble.probe(model, { x: [] });
    await thimble.resume('run', { model });
    await measure('run', { model, observables: { r: ({ r }: FieldTensors) => r } });
    const loaded = await loadModel<FieldModel>('thirring-2d');
    const other: FieldModel = { ...loaded, observables: { link: ({ A }) => A.cos().mean() } };
    await sample(other, { params: result.params });`,
  'options with a type of their own': `${EXAMPLE}
    interface Mine extends thimble.SampleOptions { label: string }
    const mine: Mine = { label: 'real', params: { n: 2 } };
    typeOf(mine.params?.n).is<number | undefined>();
    const options: thimble.SampleOptions<thimble.GivenParams> = { params: { sigma: [1, 2] } };
    await Promise.all([sample(model, mine), sample(model, options)]);`,
  'ranks and parameters': `defineModel({
    name: 'ranks',
    params: { n: 4, sigma: [1, 0.5] },
    fields: ({ n }) => ({ a: {}, b: { shape: [n] }, c: { shape: [n, 2], domain: [0, n] }, d: { shape: Array<number>(n) } }),
    action({ a, b, c, d }, { n, sigma }) {
      typeOf([a, b, c, d, n, sigma] as const).is<readonly [tf.Scalar, tf.Tensor1D, tf.Tensor2D, tf.Tensor, number, tf.Scalar]>();
      return a;
    },
    observables: { slope: response('sigma', ({ sigma }) => (typeOf(sigma).is<tf.Scalar>(), sigma)) },
    validate: ({ sigma }) => void typeOf(sigma).is<[number, number]>(),
    derivatives: {
      gradient: (z) => (typeOf(z.a).is<Complex>(), typeOf(z.c).is<Complex[]>(), z),
      hessianTimes: (_, vector) => vector,
    },
  });`,
  'a vector with a complex parameter': `const model = defineModel({
    name: 'gauss',
    params: { sigma: [1, 0.5], n: 1 },
    size: ({ n }) => n,
    action: (z, { sigma }) => (typeOf(sigma).is<tf.Scalar>(), typeOf(z).is<tf.Tensor1D>(), z.sum()),
    observables: { slope: response('sigma'), z: (z) => z },
  });
  const [re, im]: Pair = (await sample(model)).params.sigma;`,
  'programs of the first release': `const model = await loadModel('quartic');
    const size: number = model.size(model.params);
    const action: tf.Tensor = model.action(tf.zeros([size]), model.params);
    const result = await sample({ ...model, observables: { first: (z) => z.gather(0), slope: response('xf') } });
    const twice: number = 2 * result.params.xf;
    const given: Partial<Params> = result.params;
    await measure('run', { observables: { square: (z) => z.square().mean() } });
    const all: Model[] = await Promise.all(thimble.builtInModels().map(loadModel));
    const slope: TensorFunction<{ mu: number }> = response<{ mu: number }>('mu', ({ mu }) => mu);
    interface Cited<P extends Params> extends Model<P> { paper: string }
    const named = <P extends Params>(params: P): Model<P> =>
      defineModel({ name: '', params, size: () => 1, action: (z, given) => z.mul(given.mu), observables: {} });
    const typed = defineModel({ ...named({ mu: 1 }), observables: { slope: response('mu', ({ mu }) => mu) } });
    typeOf(await sample(typed)).is<Result>();
    typeOf(await loadModel('quartic')).is<Model>();`,
};

/** Each is one slip in the example, and what the compiler must say of it. */
const REFUSED: [from: string, to: string, message: RegExp][] = [
  ['({ phi, theta, r }, {', '({ phi, theta, r, pih }, {', /Property 'pih' does not exist/],
  ['r: ({ r }) => r', 'r: (fields) => fields.rr', /Property 'rr' does not exist/],
  ['r: ({ r }) => r', 'r: (z) => z.sum()', /Property 'sum' does not exist/],
  ['{ sigma }) => phi', '{ sigma, sgima }) => phi', /Property 'sgima' does not exist/],
  ['params.sigma', 'params.sgima', /Property 'sgima' does not exist/],
  ["response('sigma'", "response('sgima'", /'"sgima"' is not assignable/],
  ['r.mul(sigma))', 'r.mul(2 * sigma))', /arithmetic operation must be of type/],
  ["'positive'", "'postive'", /'"postive"' is not assignable/],
  ['shape: [n, n]', 'shape: n', /'number' is not assignable to type 'readonly/],
  ['...fields, ', 'phi: fields.phi, ', /Property 'r' is missing/],
  ["  name: 'example',", "  name: 'example', size: () => 1,", /'size' does not exist/],
];

let complaintsAbout: (index: number) => string[];

beforeAll(() => {
  const texts = [...Object.values(ACCEPTED), ...REFUSED.map(([from, to]) => EXAMPLE.replace(from, to))];
  const files = texts.map((text, index) => write(`program-${index}.ts`, `${PRELUDE}async function main() {${text}}`));
  const program = ts.createProgram(files, {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    types: [],
    paths: {
      'thimble-hmc': [resolve(root, 'dist/index.d.ts')],
      '@tensorflow/tfjs': [resolve(root, 'node_modules/@tensorflow/tfjs/dist/index.d.ts')],
    },
  });
  complaintsAbout = (index) => {
    const file = program.getSourceFile(files[index]);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText, start }) =>
        `${file?.text.slice(start).split('\n')[0]}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  };
});

test.for(Object.keys(ACCEPTED))('the compiler accepts %s', (name) => {
  expect(complaintsAbout(Object.keys(ACCEPTED).indexOf(name))).toEqual([]);
});

test.for(REFUSED.map((slip, index) => [...slip, index] as const))('it refuses %s as %s', ([, , message, index]) => {
  expect(complaintsAbout(Object.keys(ACCEPTED).length + index).join('\n')).toMatch(message);
});
