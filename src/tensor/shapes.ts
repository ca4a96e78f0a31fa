import { InputError } from '../errors';
import { LIMITS } from '../limits';

/** The number of entries of a shape. Past the limit it throws, so call it before taking the memory. */
export function sizeOf(shape: readonly number[]): number {
  const size = shape.reduce((product, length) => product * length, 1);
  if (size > LIMITS.graphNodes) {
    throw new InputError(`a tensor of ${size} entries is past the limit of ${LIMITS.graphNodes}`);
  }
  return size;
}

/** An array type that refuses a length past the limit. */
export function limited<T extends new (length: number) => unknown>(type: T): T {
  return new Proxy(type, {
    construct(target, parameters: unknown[]) {
      if (typeof parameters[0] === 'number') sizeOf([parameters[0]]);
      return Reflect.construct(target, parameters);
    },
  });
}

export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** Σ index × stride for each entry of `shape`, in row-major order. */
export function offsets(shape: readonly number[], strides: readonly number[]): Int32Array {
  const result = new Int32Array(sizeOf(shape));
  if (result.length === 0) return result;
  let filled = 1;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    const end = filled * shape[axis];
    for (let i = filled; i < end; i++) result[i] = result[i - filled] + strides[axis];
    filled = end;
  }
  return result;
}

/** For each entry of the shape `to`, the entry of the shape `from` that broadcasting puts there. */
export function broadcastOffsets(from: readonly number[], to: readonly number[]): Int32Array {
  const strides = stridesOf(from).map((stride, axis) => (from[axis] === 1 ? 0 : stride));
  return offsets(to, [...new Array<number>(to.length - from.length).fill(0), ...strides]);
}
