import * as tf from '@tensorflow/tfjs';
import { VELOCITIES } from '../contour/flows';
import type { FlowName } from '../contour/settings';
import { Graph } from '../graph/graph';
import { transpose } from '../graph/transpose';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { identities, monitors } from './probes';

/**
 * The pieces of the flow, as expressions in these input arrays: the real `x` and its tangent `dx`; the point `z`,
 * its tangent `t` and its cotangent `u`, such that d Re S = Re Σ u·dz; and the real scalars `epsilon` and `taming`.
 */
export type Piece =
  | 'start'
  | 'startReverse'
  | 'startTangent'
  | 'action'
  | 'gradient'
  | 'step'
  | 'stepReverse'
  | 'stepTangent'
  /** Each variable's share of d Re S/dε in one step. */
  | 'slope'
  | 'hessianTimes'
  | 'monitors'
  | 'identities'
  | 'observables';

export interface RecordedStep {
  graph: Graph;
  pieces: Record<Piece, Int32Array>;
}

/** Traces one Euler step, and has tfjs's tape reverse it. */
export function traceStep(problem: Problem, flow: FlowName): RecordedStep {
  const graph = new Graph();
  const { size } = problem;
  const [x, dx] = ['x', 'dx'].map((name) => graph.inputArray(name, size, true));
  const [z, u, t] = ['z', 'u', 't'].map((name) => graph.inputArray(name, size));
  const [epsilon, taming] = ['epsilon', 'taming'].map((name) => graph.inputArray(name, 1, true));
  const euler = (from: Int32Array, velocity: Int32Array): Int32Array =>
    from.map((node, i) => graph.add(node, graph.multiply(epsilon[0], velocity[i])));

  const pieces = trace(graph, () => {
    const vector = (nodes: Int32Array): tf.Tensor => fromNodes(nodes, [size]);
    // The values are taken from the very evaluation that is differentiated, so the reverse step can reuse them.
    const seen = { action: z, gradient: z, velocity: z, start: x };
    const note = (name: keyof typeof seen, value: tf.Tensor): tf.Tensor => {
      seen[name] = toNodes(value);
      return value;
    };
    const gradientOf = tf.grad((point) => note('action', problem.action(point)));
    const velocityOf = (point: tf.Tensor): tf.Tensor =>
      note('velocity', VELOCITIES[flow](note('gradient', gradientOf(point)), fromNodes(taming, [])));
    const pullBack = toNodes(tf.grad(velocityOf)(vector(z), vector(u)));
    const { contour } = problem;
    const startReverse = contour ? toNodes(tf.grad((real) => note('start', contour(real)))(vector(x), vector(u))) : u;

    return {
      start: seen.start,
      startReverse,
      startTangent: transpose(graph, u, startReverse, dx),
      action: seen.action,
      gradient: seen.gradient,
      step: euler(z, seen.velocity),
      stepReverse: euler(u, pullBack),
      stepTangent: euler(t, transpose(graph, u, pullBack, t)),
      slope: u.map((node, i) => graph.multiply(node, seen.velocity[i])),
      hessianTimes: flow === 'preconditioned' ? hessianTimes(problem, vector(z), vector(t)) : new Int32Array(0),
      monitors: toNodes(monitors(problem, vector(x))),
      identities: toNodes(identities(problem, vector(z), vector(seen.gradient))),
      observables: toNodes(problem.observe(vector(z))),
    };
  });
  return { graph, pieces };
}

/** The action and its first two derivatives alone, in the input arrays `z` and `t`. */
export function traceDerivatives(problem: Problem): { graph: Graph; outputs: Record<DerivativePiece, Int32Array> } {
  const graph = new Graph();
  const inputs = ['z', 't'].map((name) => graph.inputArray(name, problem.size));
  const outputs = trace(graph, () => {
    const [z, t] = inputs.map((nodes) => fromNodes(nodes, [problem.size]));
    const { value, grad } = tf.valueAndGrad((point) => problem.action(point))(z);
    return { action: toNodes(value), gradient: toNodes(grad), hessianTimes: hessianTimes(problem, z, t) };
  });
  return { graph, outputs };
}

export type DerivativePiece = 'action' | 'gradient' | 'hessianTimes';

/** The Hessian is symmetric, so the reverse mode of the gradient gives H·t. */
function hessianTimes(problem: Problem, z: tf.Tensor, t: tf.Tensor): Int32Array {
  return toNodes(tf.grad(tf.grad((point) => problem.action(point)))(z, t));
}
