import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Complex } from '../../src/graph/complex';
import { bindModel } from '../../src/model/problem';
import { Recording } from '../../src/model/recording';
import { inverse, logDet, trace } from '../../src/tensor/matrices';
import { complex, roll } from '../../src/tensor/ops';
import { withoutBanner } from '../../src/tensor/outside';
import { randomModel } from '../support/random-programs';
import { evaluate, expectClose, expectDerivatives, type Program, randomPoint, toTensor } from './calculus';

const SIZE = 12;
const matrix = (z: tf.Tensor): tf.Tensor2D => z.reshape([3, 4]);
const cube = (z: tf.Tensor): tf.Tensor3D => z.reshape([2, 3, 2]);
const head = (z: tf.Tensor, ...shape: number[]): tf.Tensor => z.slice(0, tf.util.sizeFromShape(shape)).reshape(shape);
const whole = (values: number[], shape?: number[]): tf.Tensor => tf.tensor(values, shape, 'int32');

const UNARY =
  `neg square sqrt rsqrt reciprocal exp expm1 log log1p sin cos tan sinh cosh tanh asin acos atan asinh atanh
  sigmoid logSigmoid softplus softmax logSoftmax logSumExp clone sum mean prod cumsum cumprod reverse diag`.split(
    /\s+/,
  );
const BINARY = ['add', 'sub', 'mul', 'div', 'pow', 'squaredDifference'] as const;

/** Programs of twelve variables that ordinary tfjs can run too. */
const STOCK: Record<string, Program> = {
  ...Object.fromEntries(UNARY.map((name) => [name, (tf as unknown as Record<string, Program>)[name]])),
  ...Object.fromEntries(BINARY.map((name) => [name, (z) => tf[name](head(z, 2, 1, 3), head(z.reverse(), 4, 1))])),
  acosh: (z) => tf.acosh(z.add(1)),
  'pow, constant exponents': (z) => matrix(z).pow([-2, 0, 1.5, 0.3]),
  'pow, constant base': (z) => tf.pow(2.5, z),
  addN: (z) => tf.addN([z, z.square(), z]),
  'sum, axes': (z) => cube(z).sum([0, -1], true),
  'mean, axis': (z) => cube(z).mean(1),
  'prod, axes': (z) => cube(z).prod([0, 1]),
  'prod, last axis': (z) => cube(z).prod(-1, true),
  moments: (z) => tf.moments(matrix(z), 1).variance,
  'cumsum, first axis': (z) => cube(z).cumsum(0, false, true),
  'cumsum, exclusive': (z) => cube(z).cumsum(1, true, true),
  'cumprod, exclusive': (z) => cube(z).cumprod(1, true, true),
  transpose: (z) => cube(z).transpose([1, 2, 0]),
  'squeeze and expandDims': (z) => z.reshape([1, 3, 1, 4]).squeeze().expandDims(-1),
  slice: (z) => matrix(z).slice([1, 1], [2, -1]),
  stridedSlice: (z) => tf.stridedSlice(matrix(z), [2, 0], [0, 4], [-1, 2]),
  'stridedSlice, masks': (z) => tf.stridedSlice(matrix(z), [1, 2], [2, 0], [1, 1], 0, 2, 0, 0, 1),
  concat: (z) => tf.concat([matrix(z), tf.ones([3, 1]), matrix(z.square())], 1),
  split: (z) => tf.split(matrix(z), [1, 3], 1)[1],
  stack: (z) => tf.stack([matrix(z), matrix(z.exp())], 1),
  unstack: (z) => tf.unstack(cube(z), 1)[2],
  'unstack, reordered': (z) => tf.stack(tf.unstack(matrix(z)).reverse()),
  'tile, rank 5': (z) => z.reshape([1, 2, 1, 3, 2]).tile([2, 1, 2, 1, 2]),
  broadcastTo: (z) => z.reshape([3, 1, 4]).broadcastTo([2, 3, 2, 4]),
  pad: (z) => tf.pad2d(matrix(z), Array(2).fill([1, 2]) as never, 0.7),
  mirrorPad: (z) => tf.mirrorPad(matrix(z), Array(2).fill([2, 1]), 'symmetric'),
  gather: (z) => cube(z).gather(whole([2, 0, 0, 1], [2, 2]), 1),
  'gather, batched': (z) => tf.gather(matrix(z), whole([3, 0, 1, 1, 2, 0], [3, 2]), 1, 1),
  gatherND: (z) => tf.gatherND(cube(z), whole([1, 2, 0, 1, 1, 2], [3, 2])),
  scatterND: (z) => tf.scatterND(whole([4, 0, 4], [3, 1]), matrix(z), [5, 4]),
  tensorScatterUpdate: (z) => tf.tensorScatterUpdate(z, whole([4, 0], [2, 1]), head(z.exp(), 2)),
  unsortedSegmentSum: (z) => tf.unsortedSegmentSum(z, whole([0, 1, 2, 0, 1, 2, 0, 0, 0, -1, 3, 3]) as tf.Tensor1D, 5),
  where: (z) => tf.where(tf.range(0, SIZE).mod(3).equal(0), z, z.square()),
  'where, a mask shaped like z': (z) => tf.where(tf.onesLike(z).cumsum().greater(4), z, 0.5),
  bandPart: (z) => tf.linalg.bandPart(matrix(z), 1, 0),
  dot: (z) => tf.dot(matrix(z), head(z, 4)),
  outerProduct: (z) => tf.outerProduct(z as tf.Tensor1D, head(z, 3) as tf.Tensor1D),
  'matMul, transposed': (z) => tf.matMul(matrix(z), head(z, 2, 3), true, true),
  'matMul, batched': (z) => tf.matMul(cube(z), cube(z.exp()), false, true),
  'matMul, broadcast': (z) => tf.matMul(cube(z), head(z, 2, 5)),
  einsum: (z) => tf.einsum('ijk,jl->lki', cube(z), matrix(z)),
  conv1d: (z) => tf.conv1d(z.reshape([6, 2]) as tf.Tensor2D, cube(z).transpose([1, 0, 2]) as tf.Tensor3D, 2, 'same'),
  conv2d: (z) =>
    tf.conv2d(z.reshape([3, 4, 1]) as tf.Tensor3D, head(z, 2, 2, 1, 2) as tf.Tensor4D, 1, 'same', 'NHWC', 2),
  'eye, linspace, oneHot': (z) =>
    matrix(z).mul(
      tf
        .eye(3, 4)
        .add(tf.linspace(0, 1, 4))
        .add(tf.oneHot([1, 3, 0], 4)),
    ),
  'whole numbers': (z) =>
    z.gather(
      tf
        .range(0, SIZE, 1, 'int32')
        .mul(whole([5]))
        .mod(whole([SIZE])),
    ),
  roll: (z) => roll(cube(z), -4, 1),
};

const ADDED: Record<string, Program> = {
  complex: (z) => complex(z, z.square()),
  logDet: (z) => logDet(head(z, 3, 3)),
  inverse: (z) => inverse(head(z, 3, 3).add(tf.eye(3))),
  'logDet, batched': (z) => logDet(z.reshape([3, 2, 2]).add(tf.eye(2))),
  trace: (z) => trace(z.reshape([3, 2, 2])),
  'einsum, three operands': (z) => tf.einsum('ii,ij,j->i', head(z, 3, 3), matrix(z), head(z, 4)),
  'acosh, left half-plane': (z) => tf.acosh(z.sub(2)),
};

describe('the op set', () => {
  withoutBanner(() => tf.scalar(0).dispose());
  const real = randomPoint(SIZE, 1).map((entry) => entry.abs());

  it.each(Object.entries(STOCK))('%s has the shape and the values that tfjs gives', (_, program) => {
    const expected = program(tf.tensor(real));
    const recording = new Recording(SIZE, program);
    expect(recording.shapes).toEqual([expected.shape]);
    expectClose(recording.at(real.map(Complex.from)), Array.from(expected.dataSync()), 1e-6);
  });

  it.each(Object.entries({ ...STOCK, ...ADDED }))('%s has right first and second derivatives', (_, program) => {
    const action: Program = (z) => {
      const entries = program(z).flatten();
      const weighted = entries.mul(toTensor(randomPoint(entries.size, 2)));
      return weighted.add(weighted.square()).sum();
    };
    expectDerivatives(action, randomPoint(SIZE, 3));
  });

  it('differentiates random programs twice', () => {
    const property = fc.property(fc.nat(), (seed) => {
      const { action, size } = bindModel(randomModel(seed));
      expectDerivatives(action, randomPoint(size, seed), seed);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('is exact for whole powers, at zero and at negative z', () => {
    const gradient: Program = (z) => tf.grad((x) => x.pow([1, 2, 4]).sum())(z);
    const curvature: Program = (z) => tf.grad(gradient)(z);
    expectClose(evaluate(gradient, [0, 0, 0]), [1, 0, 0], 0);
    expectClose(evaluate(curvature, [0, 0, 0]), [0, 2, 0], 0);
    expectClose(evaluate(gradient, [-2, -2, -2]), [1, -4, -32], 0);
    expectClose(evaluate(curvature, [-2, -2, -2]), [0, 2, 48], 0);
  });

  it('is exact for a product with zeros', () => {
    const gradient: Program = (z) => tf.grad((x) => x.prod())(z);
    expectClose(evaluate(gradient, [0, 2, 3]), [6, 0, 0], 0);
    expectClose(evaluate(tf.grad(gradient), [0, 0, 3]), [3, 3, 0], 0);
  });

  it('takes asin and atan on their cuts from the positive side', () => {
    expectClose(evaluate(tf.asin, [2]), evaluate(tf.asin, [new Complex(2, 1e-30)]), 1e-15);
    expectClose(evaluate(tf.atan, [new Complex(0, -2)]), evaluate(tf.atan, [new Complex(1e-30, -2)]), 1e-15);
  });

  it('rolls as NumPy does', () => {
    const rolled = (shift: number, axis?: number): number[] =>
      evaluate((z) => roll(z.reshape([2, 3]), shift, axis), [0, 1, 2, 3, 4, 5]).map(({ re }) => re);
    expect(rolled(1, -1)).toEqual([2, 0, 1, 5, 3, 4]);
    expect(rolled(-3, 0)).toEqual([3, 4, 5, 0, 1, 2]);
    expect(rolled(1)).toEqual([5, 0, 1, 2, 3, 4]);
  });

  it.each<[Program, RegExp]>([
    [(z) => roll(z, 0.5, 0), /whole shift/],
    [(z) => roll(z, 1, 1), /no axis 1/],
    [(z) => logDet(matrix(z)), /square matrix, not the shape \[3,4\]/],
    [(z) => tf.matMul(matrix(z), matrix(z)), /\[3,4\] and \[3,4\]/],
    [(z) => tf.einsum('ij,j->i', matrix(z), z), /'j' does not fit/],
    [(z) => z.gather([SIZE]), /index value 12/],
    [(z) => tf.gatherND(matrix(z), [[0, 4]]), /gatherND: the index \[0,4\] is outside/],
    [(z) => tf.scatterND([[-1]], head(z, 1), [2]), /scatterND: the index \[-1\] is outside/],
  ])('refuses a misuse: %s', (program, message) => {
    expect(() => new Recording(SIZE, program)).toThrow(message);
  });
});

describe('matrices', () => {
  const ofMatrix =
    (op: Program): Program =>
    (z) =>
      op(z.reshape([Math.sqrt(z.size), -1]));
  const determinant = (entries: (Complex | number)[]): Complex => evaluate(ofMatrix(logDet), entries)[0].exp();

  it.each([1, 2, 3, 4, 5])('logDet of −0.01 × the identity of size %i', (size) => {
    const identity = Array.from({ length: size * size }, (_, i) => Number(i % (size + 1) === 0));
    const times = (factor: number): number[] => identity.map((entry) => factor * entry);
    expectClose([determinant(times(-0.01)).div((-0.01) ** size)], [1], 1e-14);
    expectClose(evaluate(tf.grad(ofMatrix(logDet)), times(-0.01)), times(-100), 1e-15);
  });

  it('logDet pivots', () => {
    expectClose([determinant([0, 1, 1, 0])], [-1], 1e-15);
    expectClose(evaluate(tf.grad(ofMatrix(logDet)), [0, 1, 1, 0]), [0, 1, 1, 0], 0);
  });

  it('keeps the weight and the force smooth while the phase passes π', () => {
    for (const angle of [3.1, Math.PI, 3.2]) {
      const phase = new Complex(0, angle).exp();
      expectClose([determinant([phase, 5, 0, 2])], [phase.mul(2)], 1e-15);
      expectClose(evaluate(tf.grad(ofMatrix(logDet)), [phase, 5, 0, 2]).slice(0, 1), [phase.conj()], 1e-15);
    }
  });

  it('inverts and takes the trace', () => {
    expectClose(evaluate(ofMatrix(inverse), [1, 2, 3, 4]), [-2, 1, 1.5, -0.5], 1e-15);
    expectClose(evaluate(ofMatrix(trace), [1, 2, 3, 4]), [5], 0);
  });
});
