import * as tf from '@tensorflow/tfjs';
import { tracedGiven } from '../contour/inputs';
import type { ParameterValues } from '../contour/settings';
import { type Deformation, wholeContour } from '../contour/table';
import { Graph, Op } from '../graph/graph';
import { transpose } from '../graph/transpose';
import type { Problem } from '../model/problem';
import { MONITOR_COUNT } from '../stats/samples';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { basinFeatures, identities } from './probes';

/**
 * The pieces of a kernel, as expressions in these input arrays: the real `x` and its tangent `dx`; the point `z`,
 * its tangent `t` and its cotangent `u`, such that d Re S = Re Σ u·dz; the real scalar `epsilon`;
 * and the contours' real `parameters`.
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
  /** Of `x`, and of its white coordinates, which stand in `dx`. The monitors are the first of them. */
  | 'features'
  | 'monitors'
  | 'identities'
  | 'observables';

/** Velocities that the kernel has faster code for: conj(dS/dz), and that times the preconditioner. */
export type VelocityForm = 'gradient' | 'preconditioned gradient' | 'other';

export interface RecordedStep {
  graph: Graph;
  pieces: Record<Piece, Int32Array>;
  form: VelocityForm;
  /** The defaults, which lay out the array `parameters`. */
  parameters: ParameterValues;
}

/**
 * Traces the start contour and one Euler step, and has tfjs's tape reverse them. The kernel loops over that step, where
 * the flow's own `map` would unroll it.
 */
export function traceStep(problem: Problem, deformation: Deformation): RecordedStep {
  const { start, flow } = deformation;
  const { size } = problem;
  const parameters = wholeContour(deformation).parameters?.(problem) ?? {};
  const graph = new Graph();
  const [x, dx] = ['x', 'dx'].map((name) => graph.inputArray(name, size, true));
  const [z, u, t] = ['z', 'u', 't'].map((name) => graph.inputArray(name, size));

  return trace(graph, () => {
    const given = tracedGiven(graph, problem, parameters, 0);
    const [epsilon] = toNodes(given.epsilon);
    const euler = (from: Int32Array, velocity: Int32Array): Int32Array =>
      from.map((node, i) => graph.add(node, graph.multiply(epsilon, velocity[i])));
    const vector = (nodes: Int32Array): tf.Tensor => fromNodes(nodes, [size]);
    // The values are taken from the very evaluation that is differentiated, so the reverse step can reuse them.
    const seen = { action: z, gradient: z, velocity: z, start: x };
    const note = (name: keyof typeof seen, value: tf.Tensor): tf.Tensor => {
      seen[name] = toNodes(value);
      return value;
    };
    const gradientAt = tf.grad((point) => note('action', problem.action(point)));
    const velocityAt = (point: tf.Tensor): tf.Tensor =>
      note('velocity', flow.velocity(note('gradient', gradientAt(point)), given.parameters, point));
    const pullBack = toNodes(tf.grad(velocityAt)(vector(z), vector(u)));
    const startReverse = toNodes(tf.grad((real) => note('start', start.map(real, given)))(vector(x), vector(u)));
    const form = formOf(graph, seen.velocity, seen.gradient);
    const features = toNodes(basinFeatures(problem, vector(x), vector(dx)));

    const pieces = {
      start: seen.start,
      startReverse,
      startTangent: transpose(graph, u, startReverse, dx),
      action: seen.action,
      gradient: seen.gradient,
      step: euler(z, seen.velocity),
      stepReverse: euler(u, pullBack),
      stepTangent: euler(t, transpose(graph, u, pullBack, t)),
      slope: u.map((node, i) => graph.multiply(node, seen.velocity[i])),
      hessianTimes:
        form === 'preconditioned gradient' ? hessianTimes(problem, vector(z), vector(t)) : new Int32Array(0),
      features,
      monitors: features.slice(0, MONITOR_COUNT),
      identities: toNodes(identities(problem, vector(z), vector(seen.gradient))),
      observables: toNodes(problem.observe(vector(z))),
    };
    return { graph, pieces, form, parameters };
  });
}

function formOf(graph: Graph, velocity: Int32Array, gradient: Int32Array): VelocityForm {
  const isConjugateGradient = (nodes: Int32Array): boolean =>
    gradient.every((node, i) =>
      graph.valueOf(node)
        ? nodes[i] === graph.conjugate(node)
        : graph.op[nodes[i]] === Op.Conjugate && graph.left[nodes[i]] === node,
    );
  if (isConjugateGradient(velocity)) return 'gradient';
  // A call's results are the nodes that follow it.
  const call = velocity[0] - 1;
  if (graph.op[call] !== Op.Call || velocity.some((node, i) => node !== call + 1 + i)) return 'other';
  const { routine, operands } = graph.calls[graph.left[call]];
  return routine === 'precondition' && isConjugateGradient(operands) ? 'preconditioned gradient' : 'other';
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
