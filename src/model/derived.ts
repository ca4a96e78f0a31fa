import * as tf from '@tensorflow/tfjs';
import { Complex, type Pair } from '../graph/complex';
import { Formulas, type StoredFormulas } from '../graph/formulas';
import { Graph } from '../graph/graph';
import { storeGraph } from '../graph/stored';
import { LIMITS } from '../limits';
import { cut, join } from '../tensor/linear';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { errorAt } from './blame';
import type { ExactValues } from './model';
import type { Programs } from './programs';

type Shapes = StoredFormulas['shapes'];

/** Traces a model's derived quantities, with their gradients. Nothing, if it has none. */
export function recordDerived(programs: Programs, observables: Shapes): StoredFormulas | undefined {
  const names = Object.keys(programs.model.derived ?? {});
  if (names.length === 0) return undefined;
  const graph = new Graph();
  const sizes = observables.map(({ length }) => (length === undefined ? [] : [length]));
  const count = sizes.reduce((sum, [length = 1]) => sum + length, 0);
  const formulas = trace(graph, () => {
    const means = fromNodes(graph.inputArray('means', count), [count]);
    const derive = (all: tf.Tensor): tf.Tensor[] =>
      programs.derived(Object.fromEntries(cut(all, sizes).map((mean, k) => [observables[k].name, mean])));
    const values = derive(means);
    const all = join(values);
    if (all.size > LIMITS.observableEntries) {
      const excess = `${all.size} entries, past the limit of ${LIMITS.observableEntries}`;
      throw errorAt(programs.place, `the derived quantities have ${excess}`);
    }
    const weights = fromNodes(graph.inputArray('weights', all.size), [all.size]);
    const gradient = tf.grad((given) => join(derive(given)))(means, weights);
    const shapes = values.map(({ shape: [length] }, k) => ({
      name: names[k],
      ...(length !== undefined && { length }),
    }));
    return { shapes, ...storeGraph(graph, toNodes(join([all, gradient]))) };
  });
  if (formulas.steps.some(([operation, ...parts]) => operation === 'constant' && !parts.every(Number.isFinite))) {
    throw errorAt(programs.place, 'a derived quantity holds a constant that is NaN or infinite at these parameters');
  }
  return formulas;
}

/** Of those derived quantities that read only means whose exact values are known. */
export function exactDerived(stored: StoredFormulas, observables: Shapes, known: ExactValues): ExactValues {
  const means = observables.flatMap(({ name, length }) => {
    if (!Object.hasOwn(known, name)) return Array<Complex>(length ?? 1).fill(new Complex(NaN, NaN));
    return ((length === undefined ? [known[name]] : known[name]) as Pair[]).map(Complex.from);
  });
  const values = new Formulas(stored).at(means).map((value) => value.toJSON());
  const all = stored.shapes.map(({ name, length }): [string, Pair | Pair[]] => {
    const own = values.splice(0, length ?? 1);
    return [name, length === undefined ? own[0] : own];
  });
  return Object.fromEntries(all.filter(([, value]) => value.flat().every(Number.isFinite)));
}
