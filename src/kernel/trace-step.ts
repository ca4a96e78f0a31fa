import * as tf from '@tensorflow/tfjs';
import type { Given } from '../contour/contour';
import type { Flow } from '../contour/flow';
import { tracedGiven } from '../contour/inputs';
import type { ParameterValues } from '../contour/settings';
import { type Deformation, parametersOf, sampledLogJacobian } from '../contour/table';
import { Graph, Op } from '../graph/graph';
import { transpose } from '../graph/transpose';
import type { Problem } from '../model/problem';
import { entryCount, MONITOR_COUNT } from '../stats/samples';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { basinFeatures, identities } from './probes';

/**
 * The pieces of a kernel, as expressions in these input arrays: the real `x` and its tangent `dx`; the point `z`,
 * its tangent `t` and its cotangent `u`, such that d Re S = Re Σ u·dz; the real scalars `epsilon` and `tau`;
 * and the contours' real `parameters`.
 */
export type Piece =
  | 'start'
  /** With the force of `sampled`. */
  | 'startReverse'
  | 'startTangent'
  /** The part of log det J that is in the sampled action, and its derivative in τ. */
  | 'sampled'
  | 'sampledSlope'
  /** ∂(S − log det J)/∂θ, given dS/dz in `u`. */
  | 'thetaSlopes'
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
  /** Absent with no flow, and then so are the pieces of a step. */
  form?: VelocityForm;
  /** Whether the start contour has a formula for its determinant. */
  isDeclared: boolean;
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
  const parameters = parametersOf(deformation, problem);
  const graph = new Graph();
  const [x, dx] = ['x', 'dx'].map((name) => graph.inputArray(name, size, true));
  const [z, u, t] = ['z', 'u', 't'].map((name) => graph.inputArray(name, size));
  const inputs = { x, dx, z, u, t, tau: graph.inputArray('tau', 1, true) };

  return trace(graph, () => {
    const tracing = { graph, inputs, given: tracedGiven(graph, problem, parameters, 0) };
    const { form, ...step } = flow ? stepPieces(flow, tracing) : flowlessPieces(tracing);
    const features = toNodes(basinFeatures(problem, vector(x), vector(dx)));
    const pieces = {
      ...startPieces(deformation, tracing),
      ...step,
      features,
      monitors: features.slice(0, MONITOR_COUNT),
      identities: toNodes(identities(problem, vector(z), vector(step.gradient))),
      observables: toNodes(problem.observe(vector(z))),
    };
    return { graph, pieces, form, parameters, isDeclared: start.logDeterminant !== undefined };
  });
}

interface Tracing {
  graph: Graph;
  inputs: Record<'x' | 'dx' | 'z' | 'u' | 't' | 'tau', Int32Array>;
  given: Given;
}

type StartPiece = 'start' | 'startReverse' | 'startTangent' | 'sampled' | 'sampledSlope' | 'thetaSlopes';
type StepPiece = DerivativePiece | 'step' | 'stepReverse' | 'stepTangent' | 'slope';
type StepPieces = Record<StepPiece, Int32Array> & Pick<RecordedStep, 'form'>;

const NOTHING = new Int32Array(0);

function vector(nodes: Int32Array): tf.Tensor {
  return fromNodes(nodes, [nodes.length]);
}

function startPieces(deformation: Deformation, { graph, inputs, given }: Tracing): Record<StartPiece, Int32Array> {
  const { x, dx, u, tau } = inputs;
  const { theta = tf.zeros([0]) } = deformation.flow ? {} : given.parameters;
  const withTheta = (own: tf.Tensor): Given =>
    own.size > 0 ? { ...given, parameters: { ...given.parameters, theta: own } } : given;
  const mapped = tf.valueAndGrads((real, own) => deformation.start.map(real, withTheta(own)))(
    [vector(x), theta],
    vector(u),
  );
  const sampled = tf.valueAndGrads((real, own, time) => sampledLogJacobian(real, time, deformation, withTheta(own)))([
    vector(x),
    theta,
    fromNodes(tau, []),
  ]);
  const [startReverse, thetaSlopes] = mapped.grads.map((slopes, k) => toNodes(slopes.sub(sampled.grads[k])));
  return {
    start: toNodes(mapped.value),
    startReverse,
    startTangent: transpose(graph, u, toNodes(mapped.grads[0]), dx),
    sampled: toNodes(sampled.value),
    sampledSlope: toNodes(sampled.grads[2]),
    thetaSlopes,
  };
}

function flowlessPieces({ inputs, given }: Tracing): StepPieces {
  const { value, grad } = tf.valueAndGrad((point) => given.problem.action(point))(vector(inputs.z));
  const step = { step: NOTHING, stepReverse: NOTHING, stepTangent: NOTHING, slope: NOTHING, hessianTimes: NOTHING };
  return { action: toNodes(value), gradient: toNodes(grad), ...step };
}

function stepPieces(flow: Flow, { graph, inputs: { z, u, t }, given }: Tracing): StepPieces {
  const { problem } = given;
  const [epsilon] = toNodes(given.epsilon);
  const euler = (from: Int32Array, velocity: Int32Array): Int32Array =>
    from.map((node, i) => graph.add(node, graph.multiply(epsilon, velocity[i])));
  // The values are taken from the very evaluation that is differentiated, so the reverse step can reuse them.
  const seen = { action: z, gradient: z, velocity: z };
  const note = (name: keyof typeof seen, value: tf.Tensor): tf.Tensor => {
    seen[name] = toNodes(value);
    return value;
  };
  const gradientAt = tf.grad((point) => note('action', problem.action(point)));
  const velocityAt = (point: tf.Tensor): tf.Tensor =>
    note('velocity', flow.velocity(note('gradient', gradientAt(point)), given.parameters, point));
  const pullBack = toNodes(tf.grad(velocityAt)(vector(z), vector(u)));
  const form = formOf(graph, seen.velocity, seen.gradient);
  return {
    form,
    action: seen.action,
    gradient: seen.gradient,
    step: euler(z, seen.velocity),
    stepReverse: euler(u, pullBack),
    stepTangent: euler(t, transpose(graph, u, pullBack, t)),
    slope: u.map((node, i) => graph.multiply(node, seen.velocity[i])),
    hessianTimes: form === 'preconditioned gradient' ? hessianTimes(problem, vector(z), vector(t)) : NOTHING,
  };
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

export interface RecordedDerivatives {
  graph: Graph;
  outputs: Record<DerivativePiece, Int32Array>;
}

/** The action and its first two derivatives alone, in the input arrays `z` and `t`. */
export function traceDerivatives(problem: Pick<Problem, 'size' | 'action'>, graph = new Graph()): RecordedDerivatives {
  const inputs = ['z', 't'].map((name) => graph.inputArray(name, problem.size));
  const outputs = trace(graph, () => {
    const [z, t] = inputs.map((nodes) => fromNodes(nodes, [problem.size]));
    const { value, grad } = tf.valueAndGrad((point) => problem.action(point))(z);
    return { action: toNodes(value), gradient: toNodes(grad), hessianTimes: hessianTimes(problem, z, t) };
  });
  return { graph, outputs };
}

/** The same for Σ uₑ Oₑ in the place of the action, with the input array `u`. */
export function traceObservableDerivatives({ size, observables, observe }: Problem): RecordedDerivatives {
  const graph = new Graph();
  const weights = graph.inputArray('u', entryCount(observables));
  return traceDerivatives({ size, action: (z) => observe(z).mul(vector(weights)).sum() }, graph);
}

export type DerivativePiece = 'action' | 'gradient' | 'hessianTimes';

/** The Hessian is symmetric, so the reverse mode of the gradient gives H·t. */
function hessianTimes(problem: Pick<Problem, 'action'>, z: tf.Tensor, t: tf.Tensor): Int32Array {
  return toNodes(tf.grad(tf.grad((point) => problem.action(point)))(z, t));
}
