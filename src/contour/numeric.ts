import * as tf from '@tensorflow/tfjs';
import type { Complex } from '../graph/complex';
import { Graph } from '../graph/graph';
import { interpret } from '../graph/interpret';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';

/** The map from x to the point at which the flow starts. */
export interface StartContour {
  at(x: Complex[]): Complex[];
  /** Σᵢ uᵢ ∂zᵢ/∂xⱼ. */
  pullBack(x: Complex[], u: Complex[]): Complex[];
}

export function startContour({ contour, size }: Problem): StartContour {
  if (!contour) return { at: (x) => x, pullBack: (_, u) => u };
  const graph = new Graph();
  const [start, pullBack] = trace(graph, () => {
    const [x, u] = ['x', 'u'].map((name) => fromNodes(graph.inputArray(name, size), [size]));
    const { value, grad } = tf.valueAndGrad(contour)(x, u);
    return [toNodes(value), toNodes(grad)];
  });
  return { at: (x) => interpret(graph, start, { x }), pullBack: (x, u) => interpret(graph, pullBack, { x, u }) };
}
