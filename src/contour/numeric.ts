import * as tf from '@tensorflow/tfjs';
import { Complex } from '../graph/complex';
import { Graph } from '../graph/graph';
import { interpret } from '../graph/interpret';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import type { Contour } from './contour';
import { tracedGiven } from './inputs';
import { parameterVector } from './settings';
import { START_CONTOURS } from './table';

/** The map from real x to the point at which the flow starts, as a function of numbers. */
export interface StartContour {
  at(x: Complex[]): Complex[];
  /** Its real part is that of Σᵢ uᵢ ∂zᵢ/∂xⱼ. */
  pullBack(x: Complex[], u: Complex[]): Complex[];
}

/** With the contour's parameters at their defaults. */
export function startContour(problem: Problem, start: Contour = START_CONTOURS.model): StartContour {
  const { size } = problem;
  const defaults = start.parameters?.(problem) ?? {};
  const graph = new Graph();
  const [z, pullBack] = trace(graph, () => {
    const [x, u] = ['x', 'u'].map((name) => fromNodes(graph.inputArray(name, size), [size]));
    const given = tracedGiven(graph, problem, defaults, 0);
    const { value, grad } = tf.valueAndGrad((point) => start.map(point, given))(x, u);
    return [toNodes(value), toNodes(grad)];
  });
  const parameters = parameterVector(defaults, {}).map((value) => new Complex(value));
  return {
    at: (x) => interpret(graph, z, { x, parameters }),
    pullBack: (x, u) => interpret(graph, pullBack, { x, u, parameters }),
  };
}
