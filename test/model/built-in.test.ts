import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { builtInModels, Complex, loadModel, type Pair, type Params } from 'thimble-hmc';
import { describe, expect, it } from 'vitest';
import { bindModel, type Problem } from '../../src/model/problem';
import { Recording } from '../../src/model/recording';
import { evaluate, expectClose, expectDerivatives, randomPoint, toTensor } from '../tensor/calculus';

interface ExactRow {
  model: string;
  params: Params;
  values: Record<string, Pair>;
}

const rows: ExactRow[] = JSON.parse(readFileSync('test/reference/exact.json', 'utf8'));

const bind = async (name: string, params: Params = {}): Promise<Problem> => bindModel(await loadModel(name), params);

/** The observables' means by the trapezoidal rule, on a cube of the given side. */
function quadrature({ size, action, observe }: Problem, side: number, points: number): Complex[] {
  const recording = new Recording(size, (z) => [action(z), tf.scalar(1), observe(z)]);
  let sums: Complex[] = [];
  for (let cell = 0; cell < points ** size; cell++) {
    const coordinate = (axis: number): number => side * ((Math.floor(cell / points ** axis) % points) / points - 0.5);
    const [value, ...observed] = recording.at(Array.from({ length: size }, (_, axis) => new Complex(coordinate(axis))));
    sums = observed.map((entry, i) => entry.mul(value.neg().exp()).add(sums[i] ?? 0));
  }
  return sums.slice(1).map((sum) => sum.div(sums[0]));
}

describe('built-in models', () => {
  it.each(builtInModels())('%s binds under its own name, and has right derivatives', async (name) => {
    // Finite differences magnify the rounding in a long product of slices.
    const problem = await bind(name, name === 'hubbard' ? { beta: 1, slices: 4 } : {});
    expect(problem).toMatchObject({ model: { name }, warnings: [], singular: /thirring|stephanov|hubbard/.test(name) });
    expectDerivatives(problem.action, randomPoint(problem.size, 1));
  });

  it.each(rows)('$model computes the reference values at $params', async ({ model: name, params, values }) => {
    const model = await loadModel(name);
    const exact = model.exact?.({ ...model.params, ...params }) ?? {};
    expect(Object.keys(exact).sort()).toEqual(Object.keys(values).sort());
    for (const key of Object.keys(values)) {
      expectClose([Complex.from(exact[key] as Pair)], [Complex.from(values[key])], 1e-7);
    }
  });

  it.each<[string, Params, number, number]>([
    ['quartic', { n: 1, xf: 0.5, c2: -0.2, gamma: 3, mass: 1.5 }, 16, 2000],
    ['quartic', { n: 1 }, 24, 4000],
    ['one-link', { beta: -2, mu: 0.7 }, 2 * Math.PI, 40],
    ['thirring', { n: 2, g2: 0.3, m: 0.6, mu: 0.8 }, 2 * Math.PI, 24],
    ['stephanov', { n: 1, m: 0.3, mu: 0.6 }, 12, 30],
    ['bose-gas', { size: 1, dims: 2, m: 1.3, mu: 0.6, coupling: 0 }, 14, 30],
  ])('%s at %j integrates to its exact values', async (name, params, side, points) => {
    const problem = await bind(name, params);
    const exact = Object.values(problem.exact() ?? {}).map((value) => Complex.from(value as Pair));
    expectClose(quadrature(problem, side, points), exact, 1e-7);
  });

  it('hubbard in no field is free fermions, even at low temperature', async () => {
    const [sites, beta, mu] = [6, 12, 2.2];
    const { size, action } = await bind('hubbard', { sites, slices: 48, beta, mu });
    const energies = Array.from({ length: sites }, (_, k) => beta * (2 * Math.cos((2 * Math.PI * k) / sites) + mu));
    const exact = energies.reduce((sum, energy) => sum - Math.log(2 + 2 * Math.cosh(energy)), 0);
    expectClose(evaluate(action, Array(size).fill(new Complex(0))), [new Complex(exact)], 1e-10);
  });

  it('bose-gas is the action written in φ and φ*', async () => {
    const [size, m, mu, coupling] = [3, 0.7, 0.4, 0.9];
    const z = randomPoint(2 * size * size, 1);
    const field = (t: number, x: number, sign: number): Complex => {
      const site = (t % size) * size + (x % size);
      return z[site].add(z[size * size + site].mul(new Complex(0, sign))).div(Math.SQRT2);
    };
    let expected = new Complex(0);
    for (let t = 0; t < size; t++) {
      for (let x = 0; x < size; x++) {
        const [phi, star] = [field(t, x, 1), field(t, x, -1)];
        const ahead = field(t + 1, x, 1)
          .mul(Math.exp(-mu))
          .add(field(t, x + 1, 1));
        const starAhead = field(t + 1, x, -1)
          .mul(Math.exp(mu))
          .add(field(t, x + 1, -1));
        const local = star.mul(phi).mul(
          star
            .mul(phi)
            .mul(coupling)
            .add(4 + m * m),
        );
        expected = expected.add(local).sub(star.mul(ahead)).sub(starAhead.mul(phi));
      }
    }
    expectClose(evaluate((await bind('bose-gas', { size, m, mu, coupling })).action, z), [expected], 1e-14);
  });

  it.each<[string, Params]>([
    ['quartic', { n: 1 }],
    ['quartic', { n: 6, time: 1.5, xf: 0.7, mass: 1.2, c2: -0.5, c4: 0.25, gamma: 4, alpha: -1 }],
    ['thirring', { n: 2 }],
    ['thirring', { n: 6, g2: 0.3, m: 0.7, mu: 0.4 }],
  ])('%s at %j has hand derivatives that agree with the traced ones', async (name, given) => {
    const { model, params, size, action } = await bind(name, given);
    const [z, vector] = [randomPoint(size, 1), randomPoint(size, 2)];
    const hessianTimes = evaluate((x) => tf.grad(tf.grad(action))(x, toTensor(vector)), z);
    expectClose(model.derivatives?.gradient(z, params) ?? [], evaluate(tf.grad(action), z), 1e-13);
    expectClose(model.derivatives?.hessianTimes(z, vector, params) ?? [], hessianTimes, 1e-13);
  });

  it.each<[string, Params]>([
    ['quartic', { xf: 0, gamma: 0.05 }],
    ['stephanov', { n: 100 }],
    ['bose-gas', { coupling: 1 }],
  ])('%s at %j claims no exact value', async (name, params) => {
    const model = await loadModel(name);
    expect(model.exact?.({ ...model.params, ...params })).toBeUndefined();
  });

  it.each<[string, Params, RegExp]>([
    ['quartic', { n: 9.5 }, /whole number/],
    ['quartic', { n: 1e9 }, /limit/],
    ['thirring', { n: 7 }, /even/],
    ['stephanov', { n: -2 }, /whole number/],
    ['bose-gas', { coupling: 0, mu: 1 }, /diverges/],
  ])('%s refuses %j', async (name, params, message) => {
    await expect(bind(name, params)).rejects.toThrow(message);
  });
});
