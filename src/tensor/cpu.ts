import * as tf from '@tensorflow/tfjs';
import { InputError } from '../errors';
import { constantValues } from './backend';
import { withOverrides } from './override';
import { notHolomorphic, runningOps } from './refusal';
import { limited } from './shapes';
import type { Attributes, Inputs } from './tape';

/** A real tensor as plain data. */
export interface Plain {
  values: tf.TypedArray;
  shape: number[];
  dtype: tf.DataType;
}

const limitedArrays = { Int32Array: limited(Int32Array), Uint8Array: limited(Uint8Array) };

/** Applies `convert` to a kernel's inputs, which come as a record or as an array. */
export function mapInputs<From, To>(
  inputs: Record<string, From>,
  convert: (input: From, name: string) => To,
): Record<string, To> {
  const entries = Object.entries(inputs).filter(([, input]) => input != null);
  const converted = Object.fromEntries(entries.map(([name, input]) => [name, convert(input, name)]));
  return Array.isArray(inputs) ? Object.assign([], converted) : converted;
}

/** Runs one of tfjs's CPU kernels, on a backend of its own. Inside a trace it computes at 64 bits. */
export function runOnCpu(kernel: string, inputs: Record<string, Plain>, attributes: Attributes): Plain | Plain[] {
  const config = tf.getKernel(kernel, 'cpu');
  if (!config) throw new InputError(`${runningOps()[0] ?? kernel} is not supported in a model`);
  // On its first use, a backend would print advice to install tfjs-node.
  const backend = Object.assign(tf.findBackendFactory('cpu')() as tf.KernelBackend, { firstUse: false });
  const written = mapInputs(inputs, ({ values, shape, dtype }) => ({
    dataId: backend.write(values, shape, dtype),
    shape,
    dtype,
  }));
  const result = withOverrides([[globalThis, limitedArrays]], () =>
    config.kernelFunc({ inputs: written, backend, attrs: attributes as tf.NamedAttrMap }),
  );
  const read = ({ dataId, shape, dtype }: tf.TensorInfo): Plain => ({
    values: backend.readSync(dataId) as tf.TypedArray,
    shape,
    dtype,
  });
  return Array.isArray(result) ? result.map(read) : read(result);
}

/** A real constant as plain data. Anything else is refused in the name of the op that the user wrote. */
export function toPlain(tensor: tf.Tensor, kernel: string): Plain {
  const values = constantValues(tensor);
  const op = (): string => runningOps()[0] ?? kernel;
  if (!values) throw notHolomorphic(op());
  if (values.some((value) => value.im)) throw new InputError(`${op()} is not defined for a complex constant`);
  const dtype = tensor.dtype === 'complex64' ? 'float32' : tensor.dtype;
  const parts = values.map((value) => value.re);
  return { values: tf.util.toTypedArray(parts, dtype), shape: tensor.shape, dtype };
}

/** Any kernel of tfjs, on real constants. The result is a new constant, which is not on the tape. */
export function onConstants(kernel: string, inputs: Inputs, attributes: Attributes): tf.Tensor | tf.Tensor[] {
  const plainInputs = mapInputs(inputs, (input) => toPlain(input, kernel));
  const result = runOnCpu(kernel, plainInputs, attributes);
  const toTensor = ({ values, shape, dtype }: Plain): tf.Tensor =>
    tf.engine().makeTensor(tf.util.toTypedArray(values, dtype), shape, dtype);
  return Array.isArray(result) ? result.map(toTensor) : toTensor(result);
}

/** The rows of `indices`, each checked against the leading axes of `shape`. tfjs would let one spill into the next. */
export function indexRows(op: string, indices: tf.Tensor, shape: number[]): number[][] {
  const { values } = toPlain(indices, op);
  const width = indices.shape.at(-1) ?? 1;
  return Array.from({ length: values.length / width }, (_, row) => {
    const index = Array.from(values.subarray(row * width, (row + 1) * width));
    if (index.some((entry, axis) => entry < 0 || entry >= shape[axis])) {
      throw new RangeError(`${op}: the index [${index}] is outside the shape [${shape}]`);
    }
    return index;
  });
}
