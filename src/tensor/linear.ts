import * as tf from '@tensorflow/tfjs';
import { activeBackend, fromNodes, toNodes } from './backend';
import { broadcastOffsets, sizeOf } from './shapes';
import { record, recordMany } from './tape';

// Two pairs of linear maps, in which each is the other's gradient. Every op that moves or sums entries is made of
// them, and so has derivatives of every order.

/** Entry i of the result is entry `places[i]` of `x`, or zero where that is negative. */
export function take(x: tf.Tensor, places: Int32Array, shape: number[]): tf.Tensor {
  const { zero } = activeBackend().graph;
  const source = toNodes(x);
  const nodes = new Int32Array(places.length);
  for (let i = 0; i < nodes.length; i++) nodes[i] = places[i] < 0 ? zero : source[places[i]];
  return record({ x }, fromNodes(nodes, shape), (dy) => ({ x: () => scatter(dy, places, x.shape) }));
}

/** Adds entry i of `x` to entry `places[i]` of the result, or drops it where that is negative. */
export function scatter(x: tf.Tensor, places: Int32Array, shape: number[]): tf.Tensor {
  const { graph } = activeBackend();
  const source = toNodes(x);
  const nodes = new Int32Array(sizeOf(shape)).fill(graph.zero);
  for (let i = 0; i < places.length; i++) if (places[i] >= 0) nodes[places[i]] = graph.add(nodes[places[i]], source[i]);
  return record({ x }, fromNodes(nodes, shape), (dy) => ({ x: () => take(dy, places, x.shape) }));
}

/** The entries of all `parts`, one after another, as a vector. */
export function join(parts: tf.Tensor[]): tf.Tensor {
  const nodes = new Int32Array(sizeOf([parts.reduce((total, part) => total + part.size, 0)]));
  let start = 0;
  for (const part of parts) {
    nodes.set(toNodes(part), start);
    start += part.size;
  }
  const shapes = parts.map((part) => part.shape);
  return record(Object.fromEntries(parts.entries()), fromNodes(nodes, [nodes.length]), (dy) =>
    Object.fromEntries(cut(dy, shapes).map((piece, index) => [index, () => piece])),
  );
}

/** The entries of `x`, dealt out in order into tensors of the given shapes. */
export function cut(x: tf.Tensor, shapes: number[][]): tf.Tensor[] {
  const nodes = toNodes(x);
  let start = 0;
  const parts = shapes.map((shape) => fromNodes(nodes.subarray(start, (start += sizeOf(shape))), shape));
  return recordMany({ x }, parts, (dys) => ({ x: () => tf.reshape(join(dys), x.shape) }));
}

export function broadcast(x: tf.Tensor, shape: number[]): tf.Tensor {
  return tf.util.arraysEqual(x.shape, shape) ? x : take(x, broadcastOffsets(x.shape, shape), shape);
}
