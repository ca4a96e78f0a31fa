import * as tf from '@tensorflow/tfjs';
import { Complex } from '../graph/complex';
import { Graph } from '../graph/graph';
import { interpret } from '../graph/interpret';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import type { Contour } from './contour';
import { tracedGiven } from './inputs';
import type { LearntContour, StandIn } from './learnt';
import { multiplying } from './matrices';
import { type ContourValues, parameterVector } from './settings';
import { standInDefaults, standInTerms } from './stand-in';
import { START_CONTOURS, startOf } from './table';

/** The map from real x to the point at which the flow starts, as a function of numbers. */
export interface StartContour {
  at(x: Complex[]): Complex[];
  /** Its real part is that of Σᵢ uᵢ ∂zᵢ/∂xⱼ. */
  pullBack(x: Complex[], u: Complex[]): Complex[];
}

/** Parameters that `values` does not give are at their defaults. */
export function startContour(
  problem: Problem,
  start: Contour = START_CONTOURS.model,
  values: Partial<ContourValues> = {},
): StartContour {
  const { size } = problem;
  const defaults = start.parameters?.(problem) ?? {};
  const graph = new Graph();
  const [z, pullBack] = trace(graph, () => {
    const [x, u] = ['x', 'u'].map((name) => fromNodes(graph.inputArray(name, size), [size]));
    const given = tracedGiven(graph, problem, defaults, 0);
    const { value, grad } = tf.valueAndGrad((point) => start.map(point, given))(x, u);
    return [toNodes(value), toNodes(grad)];
  });
  const parameters = parameterVector(defaults, values).map((value) => new Complex(value));
  const multiply = multiplying(values);
  return {
    at: (x) => interpret(graph, z, { x, parameters }, multiply),
    pullBack: (x, u) => interpret(graph, pullBack, { x, u, parameters }, multiply),
  };
}

/** Real and imaginary part in turn, of each entry. */
function interleaved(values: Complex[]): Float64Array {
  return Float64Array.from(values.flatMap(({ re, im }) => [re, im]));
}

function realVector(values: ArrayLike<number>): Complex[] {
  return Array.from(values).map((value) => new Complex(value));
}

/**
 * ∂(S − log det J)/∂θ at real x, given dS/dz where x lands. It is interpreted, so that a family can be judged before a
 * kernel is compiled for it. Complex vectors have real and imaginary part in turn.
 */
export function thetaSlopes(
  problem: Problem,
  contour: LearntContour,
): (x: Float64Array, gradient: Float64Array) => Float64Array {
  const [{ size }, start, graph] = [problem, startOf(contour), new Graph()];
  const slopes = trace(graph, () => {
    const [x, u] = ['x', 'u'].map((name) => fromNodes(graph.inputArray(name, size), [size]));
    const given = tracedGiven(graph, problem, { theta: contour.theta }, 0);
    const change = (theta: tf.Tensor): tf.Tensor => {
      const own = { ...given, parameters: { theta } };
      return tf.sum(start.map(x, own).mul(u)).sub(start.logDeterminant?.(x, own) ?? 0);
    };
    return toNodes(tf.grad(change)(given.parameters.theta));
  });
  const [parameters, multiply] = [realVector(contour.theta), multiplying({ contour })];
  return (x, gradient) => {
    const u = Array.from(x, (_, i) => new Complex(gradient[2 * i], gradient[2 * i + 1]));
    return interleaved(interpret(graph, slopes, { x: realVector(x), u, parameters }, multiply));
  };
}

/** The terms of a stand-in, at real x. */
export function termsOfStandIn(problem: Problem, standIn: StandIn): (x: Float64Array) => Float64Array {
  const [{ size }, { pairs }, graph] = [problem, standIn, new Graph()];
  const defaults = standInDefaults(size, pairs);
  const terms = trace(graph, () => {
    const x = fromNodes(graph.inputArray('x', size), [size]);
    return toNodes(standInTerms(x, pairs, tracedGiven(graph, problem, defaults, 0)));
  });
  const parameters = realVector(parameterVector(defaults, { standIn }));
  return (x) => new Float64Array(interpret(graph, terms, { x: realVector(x), parameters }).map(({ re }) => re));
}
