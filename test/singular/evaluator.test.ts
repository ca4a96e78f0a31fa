import * as tf from '@tensorflow/tfjs';
import { Complex, inverse, logDet } from 'thimble-hmc';
import { expect, test } from 'vitest';
import { interpret } from '../../src/graph/interpret';
import { Random } from '../../src/hmc/random';
import { Recording } from '../../src/model/recording';
import { Evaluator } from '../../src/singular/evaluator';
import { firstEquals } from '../../src/singular/repeats';

test('the evaluator agrees with the interpreter, and does repeated work once', () => {
  const { graph, outputs } = new Recording(16, (z) => {
    const matrix = (): tf.Tensor => z.sin().div(z.pow(-2).add(1)).sub(z.mul(z)).reshape([4, 4]);
    return [inverse(matrix()), logDet(matrix())];
  });
  const random = Random.fromLabels('evaluator');
  const z = Array.from({ length: 16 }, () => new Complex(random.normal(), random.normal()));
  const first = firstEquals(graph);
  const evaluator = new Evaluator(graph, first, [...outputs]);
  const values = evaluator.at(Float64Array.from(z.flatMap(({ re, im }) => [re, im])));
  interpret(graph, outputs, { z }).forEach((value, i) => expect(values[i].sub(value).abs()).toBeLessThan(1e-12));
  expect(evaluator.cost).toBe(new Evaluator(graph, first, [outputs[0]]).cost);
});
