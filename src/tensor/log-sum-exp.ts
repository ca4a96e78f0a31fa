import * as tf from '@tensorflow/tfjs';
import { type Graph, type Node, Op } from '../graph/graph';
import { activeBackend, constantValues, fromNodes, toNodes } from './backend';
import { onConstants } from './cpu';
import { ELEMENTWISE_RULES } from './elementwise';
import { scatter, take } from './linear';
import { formulas } from './plain-formulas';
import { broadcastOffsets, sizeOf } from './shapes';
import { type Inputs, record, type Rules } from './tape';

// Σ exp x = exp(leader) (1 + rest), where the leader is the entry with the largest real part. That holds whichever entry
// leads, so the choice needs no derivative. One logarithm serves the whole sum: summing pair by pair would take one for
// each pair, and be singular wherever a partial sum vanishes.

/** 1 − flag. As a plain difference, the simplifier would expand c (1 − flag) + x, and a large c would swallow x. */
function not(graph: Graph, flag: Node): Node {
  return graph.apply('step', graph.negate(flag));
}

/** Whether a node is −∞, by itself or as a mask that was added to something. Such an entry is no term of the sum. */
function isAbsent(graph: Graph, node: Node): boolean {
  const is = (operand: Node, value: number): boolean => graph.valueOf(operand)?.re === value;
  const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
  if (op === Op.Add) return is(left, -Infinity) || is(right, -Infinity);
  if (op === Op.Subtract) return is(left, -Infinity) || is(right, Infinity);
  return is(node, -Infinity);
}

/** The entry with the largest real part, and flags that are 1 for it and 0 for the others. Each round makes one loop. */
function tournament(graph: Graph, entries: Node[]): { winner: Node; flags: Node[] } {
  if (entries.length <= 1) return { winner: entries[0] ?? graph.zero, flags: entries.map(() => graph.one) };
  const wins = entries.map(() => graph.one);
  const winners: Node[] = [];
  for (let i = 0; i + 1 < entries.length; i += 2) {
    wins[i] = graph.apply('step', graph.subtract(entries[i], entries[i + 1]));
    wins[i + 1] = not(graph, wins[i]);
    winners.push(graph.add(graph.multiply(wins[i], entries[i]), graph.multiply(wins[i + 1], entries[i + 1])));
  }
  if (entries.length % 2) winners.push(entries[entries.length - 1]);
  const { winner, flags } = tournament(graph, winners);
  return { winner, flags: wins.map((win, i) => graph.multiply(win, flags[i >> 1])) };
}

interface Shifted {
  /** One for each sum, with ones in place of the summed axes; so too `rest`. */
  leader: tf.Tensor;
  rest: tf.Tensor;
  /** 1 at each leader and 0 elsewhere. */
  leads: tf.Tensor;
  /** exp(x − leader), but 0 at each leader. */
  ratios: tf.Tensor;
}

function keptShape(x: tf.Tensor, axes: number[]): number[] {
  return x.shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
}

function shift(x: tf.Tensor, axes: number[]): Shifted {
  const { graph } = activeBackend();
  const [nodes, kept] = [toNodes(x), keptShape(x, axes)];
  const sumOf = broadcastOffsets(kept, x.shape).map((sum, place) => (isAbsent(graph, nodes[place]) ? -1 : sum));
  const sums = Array.from({ length: sizeOf(kept) }, (): number[] => []);
  sumOf.forEach((sum, place) => sum >= 0 && sums[sum].push(place));

  const [leading, trailing] = [0, 1].map(() => new Int32Array(x.size).fill(graph.zero));
  const winners = Int32Array.from(sums, (places) => {
    const entries = places.map((place) => nodes[place]);
    const { winner, flags } = tournament(graph, entries);
    places.forEach((place, i) => ([leading[place], trailing[place]] = [flags[i], not(graph, flags[i])]));
    return winner;
  });
  const leads = fromNodes(leading, x.shape);
  const leader = record({ x }, fromNodes(winners, kept), (dy) => ({ x: () => tf.mul(dy, leads) }));
  // The leader's own 1 stays out of the sum, where it would cost the small terms and all the derivatives their digits.
  const ratios = tf.mul(fromNodes(trailing, x.shape), tf.exp(tf.sub(present(x, sumOf), leader)));
  const lacksLeader = Int32Array.from(sums, (places) => (places.length > 0 ? graph.zero : graph.one));
  return { leader, rest: tf.sub(scatter(ratios, sumOf, kept), fromNodes(lacksLeader, kept)), leads, ratios };
}

/** `x`, with 0 for the entries that belong to no sum. */
function present(x: tf.Tensor, sumOf: Int32Array): tf.Tensor {
  const places = sumOf.map((sum, place) => (sum < 0 ? -1 : place));
  return take(x, places, x.shape);
}

function logSumExp(x: tf.Tensor, axes: number[]): tf.Tensor {
  const { leader, rest } = shift(x, axes);
  return tf.add(leader, tf.log1p(rest));
}

function logSoftmax(x: tf.Tensor, axes: number[]): tf.Tensor {
  const { graph } = activeBackend();
  const { leader, rest, leads } = shift(x, axes);
  const trailing = toNodes(leads).map((flag) => not(graph, flag));
  // The factor makes the leader's difference an exact 0, in whatever order the simplifier puts the terms.
  return tf.sub(tf.mul(fromNodes(trailing, x.shape), tf.sub(x, leader)), tf.log1p(rest));
}

function softmax({ logits }: Inputs, { dim }: tf.SoftmaxAttrs): tf.Tensor {
  if (formulas.plain) return tf.exp(tf.sub(logits, tf.logSumExp(logits, dim, true)));
  const { rest, leads, ratios } = shift(logits, [dim]);
  return tf.div(tf.add(leads, ratios), tf.add(1, rest));
}

// tfjs has no kernels for logSumExp and logSoftmax. With m = max x, it runs m + log Σ exp(x − m) and
// (x − m) − log Σ exp(x − m). So Max works out the answer and gives m = 0, and the answer replaces the Log of the one,
// and the last Sub of the other. What lies between them is recorded, but nothing reads it.

/** By the scope of the running op. */
const answers = new WeakMap<object, tf.Tensor>();
/** By the logarithm that logSoftmax is about to subtract. */
const differences = new WeakMap<tf.Tensor, tf.Tensor>();

const [LOG_SUM_EXP, LOG_SOFTMAX] = ['logSumExp', 'logSoftmax'].map((op) => op + tf.OP_SCOPE_SUFFIX);

function runningScope(): { name: string } | undefined {
  return tf.engine().state.scopeStack.find(({ name }) => name === LOG_SUM_EXP || name === LOG_SOFTMAX);
}

function max({ x }: Inputs, { reductionIndices, keepDims }: tf.MaxAttrs): tf.Tensor | tf.Tensor[] {
  const scope = runningScope();
  if (!scope || (formulas.plain && constantValues(x)?.every((value) => value.im === 0))) {
    return onConstants('Max', { x }, { reductionIndices, keepDims });
  }
  const axes = tf.util.parseAxisParam(reductionIndices, x.shape);
  if (!formulas.plain) answers.set(scope, (scope.name === LOG_SUM_EXP ? logSumExp : logSoftmax)(x, axes));
  return tf.zeros(keptShape(x, axes));
}

function log({ x }: Inputs, attributes: never): tf.Tensor | tf.Tensor[] {
  const scope = runningScope();
  const answer = scope && answers.get(scope);
  if (!answer) return ELEMENTWISE_RULES.Log({ x }, attributes);
  if (scope.name === LOG_SUM_EXP) return tf.reshape(answer, x.shape);
  const placeholder = tf.zeros(x.shape);
  differences.set(placeholder, answer);
  return placeholder;
}

/** These take precedence over the elementwise rules of the same names. */
export const LOG_SUM_EXP_RULES: Rules = {
  Softmax: softmax,
  Max: max,
  Log: log,
  Sub: (inputs, attributes) => differences.get(inputs.b) ?? ELEMENTWISE_RULES.Sub(inputs, attributes),
};
