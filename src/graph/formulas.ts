import { Complex } from './complex';
import type { Graph } from './graph';
import { interpret } from './interpret';
import { restoreGraph, type StoredGraph } from './stored';

/**
 * A model's derived quantities. The graph's outputs are all their entries, as functions of the input `means`, and then
 * the gradient in each mean of their sum, weighted by the input `weights`.
 */
export interface StoredFormulas extends StoredGraph {
  /** A vector has a `length`, and a scalar has none. */
  shapes: { name: string; length?: number }[];
}

export class Formulas {
  readonly shapes: StoredFormulas['shapes'];
  private readonly graph: Graph;
  private readonly values: Int32Array;
  private readonly gradient: Int32Array;

  constructor(stored: StoredFormulas) {
    const weights = stored.shapes.reduce((count, { length = 1 }) => count + length, 0);
    const { graph, outputs } = restoreGraph(stored, { means: stored.outputs.length - weights, weights });
    [this.shapes, this.graph] = [stored.shapes, graph];
    [this.values, this.gradient] = [outputs.subarray(0, weights), outputs.subarray(weights)];
  }

  at(means: Complex[]): Complex[] {
    return interpret(this.graph, this.values, { means });
  }

  /** Of one entry, in each mean. */
  slopes(entry: number, means: Complex[]): Complex[] {
    const weights = Array.from(this.values, (_, k) => new Complex(Number(k === entry)));
    return interpret(this.graph, this.gradient, { means, weights });
  }
}
