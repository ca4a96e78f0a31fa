import * as tf from '@tensorflow/tfjs';
import { fromNodes, toNodes } from './backend';
import { indexRows, mapInputs, type Plain, runOnCpu, toPlain } from './cpu';
import { cut, join, take } from './linear';
import { type Attributes, type Inputs, recordStock, type Rule, type Rules } from './tape';

/** The inputs that say where entries go, as opposed to those that hold the entries. */
const STEERING = new Set(['indices', 'condition']);

/**
 * Runs a kernel that only moves entries. tfjs's CPU kernel runs on the entries' numbers, counted from 1, which shows
 * where each one lands and where zeros are filled in. So shapes, options and errors are exactly those of tfjs.
 */
function move(kernel: string, inputs: Inputs, attributes: Attributes): tf.Tensor | tf.Tensor[] {
  const sources: tf.Tensor[] = [];
  let count = 0;
  const numbered = mapInputs(inputs, (input, name): Plain => {
    if (STEERING.has(name)) return toPlain(input, kernel);
    sources.push(input);
    return { values: new Float32Array(input.size).map(() => ++count), shape: input.shape, dtype: 'float32' };
  });
  const result = runOnCpu(kernel, numbered, attributes);
  const outputs = [result].flat();
  const places = new Int32Array(outputs.reduce((total, { values }) => total + values.length, 0));
  let next = 0;
  for (const { values } of outputs) {
    for (const number of values) {
      if (Number.isNaN(number)) throw new RangeError('an index is out of range');
      places[next++] = number - 1;
    }
  }
  const source = sources.length === 1 ? sources[0] : join(sources);
  if (!Array.isArray(result)) return take(source, places, result.shape);
  const shapes = result.map((output) => output.shape);
  return cut(take(source, places, [places.length]), shapes);
}

function pad({ x }: Inputs, { paddings, constantValue }: tf.PadV2Attrs): tf.Tensor {
  const padded = move('PadV2', { x }, { paddings, constantValue: 0 }) as tf.Tensor;
  if (constantValue === 0) return padded;
  const border = tf.sub(1, tf.pad(tf.onesLike(x), paddings));
  return tf.add(padded, tf.mul(border, constantValue));
}

function gatherND({ params, indices }: Inputs): tf.Tensor | tf.Tensor[] {
  indexRows('gatherND', indices, params.shape);
  return move('GatherNd', { params, indices }, {});
}

function reshape({ x }: Inputs, attributes: tf.ReshapeAttrs): tf.Tensor {
  const shape = tf.util.inferFromImplicitShape(attributes.shape, x.size);
  if (x.dtype === 'float32' && tf.util.arraysEqual(shape, x.shape)) return x;
  return recordStock('Reshape', { x }, fromNodes(toNodes(x), shape));
}

const MOVING_KERNELS = [
  'BatchToSpaceND',
  'Concat',
  'DepthToSpace',
  'Diag',
  'ExpandDims',
  'GatherV2',
  'MirrorPad',
  'Pack',
  'Reverse',
  'Select',
  'Slice',
  'SpaceToBatchND',
  'SplitV',
  'StridedSlice',
  'TensorScatterUpdate',
  'Tile',
  'Transpose',
  'Unpack',
];

function moving(kernel: string): Rule {
  return (inputs, attributes: Attributes) => move(kernel, inputs, attributes);
}

export const MOVEMENT_RULES: Rules = {
  ...Object.fromEntries(MOVING_KERNELS.map((kernel) => [kernel, moving(kernel)])),
  GatherNd: gatherND,
  PadV2: pad,
  Reshape: reshape,
};
