import * as tf from '@tensorflow/tfjs';
import seedrandom from 'seedrandom';
import { complex, defineModel, inverse, logDet, type Model, roll, trace } from 'thimble-hmc';

/** Takes a vector whose entries are at most about 1 in size to another such vector of the same length. */
type Layer = (x: tf.Tensor) => tf.Tensor;

/** The choices of one program. They are all made before it runs, so that it is the same on every call. */
class Dice {
  readonly uniform: () => number;

  constructor(seed: number) {
    this.uniform = seedrandom(`program ${seed}`);
  }

  whole(low: number, high: number): number {
    return low + Math.floor(this.uniform() * (high - low + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.whole(0, choices.length - 1)];
  }

  numbers(length: number, size = 1): number[] {
    return Array.from({ length }, () => size * (2 * this.uniform() - 1));
  }

  indices(length: number, count: number): number[] {
    return Array.from({ length }, () => this.whole(0, count - 1));
  }
}

const half: Layer = (x) => x.mul(0.5);
/** Near 1, and so clear of the poles and cuts at 0. */
const nearOne: Layer = (x) => x.mul(0.4).add(1);

const FUNCTIONS: Layer[] = [
  ...[tf.sin, tf.cos, tf.tan, tf.sinh, tf.cosh, tf.tanh, tf.asin, tf.atan, tf.asinh, tf.atanh].map(
    (f): Layer =>
      (x) =>
        f(half(x)),
  ),
  ...[tf.expm1, tf.log1p, tf.sigmoid, tf.softplus, tf.logSigmoid, tf.softmax, tf.neg, tf.square].map(
    (f): Layer =>
      (x) =>
        f(half(x)),
  ),
  ...[tf.log, tf.sqrt, tf.rsqrt, tf.reciprocal].map(
    (f): Layer =>
      (x) =>
        f(nearOne(x)).mul(0.6),
  ),
  (x) => half(tf.exp(half(x))),
  (x) => tf.logSoftmax(half(x)).add(Math.log(x.size)),
  (x) => tf.logSumExp(half(tf.stack([x, x.reverse(), x.square()])), 0).sub(1),
  (x) => tf.acos(half(x)).mul(0.4),
  (x) => half(tf.acosh(half(x).add(2))),
];

function elementwiseLayers(dice: Dice, n: number): Layer[] {
  const [re, im, shift] = [dice.numbers(n, 0.7), dice.numbers(n, 0.7), dice.whole(1, n - 1)];
  const [exponents, exponent] = [dice.indices(n, 5), dice.pick([-2, -1, -0.5, 0.3, 1.5])];
  return [
    (x) => x.mul(complex(re, im)),
    (x) => half(x.sub(complex(re, im))),
    (x) => x.mul(roll(x, shift, 0)),
    (x) => x.div(nearOne(roll(x, shift, 0))).mul(0.6),
    (x) => x.pow(exponents),
    (x) => nearOne(x).pow(exponent).mul(0.4),
    (x) => half(nearOne(x).pow(roll(x, shift, 0))),
    (x) => tf.squaredDifference(half(x), half(x.reverse())),
    (x) => tf.addN([x, roll(x, shift, 0), x.square()]).div(3),
  ];
}

function movingLayers(dice: Dice, n: number): Layer[] {
  const [indices, cutAt, mask] = [dice.indices(n, n), dice.whole(1, n - 1), dice.indices(n, 2).map(Boolean)];
  const columns = indices.map((index) => [index]);
  return [
    (x) => x.gather(indices),
    (x) => tf.gatherND(x, columns),
    (x) => tf.scatterND(columns, x, [n]).div(4),
    (x) => tf.unsortedSegmentSum(x, indices, n).div(4),
    (x) => tf.concat(tf.split(x, [cutAt, n - cutAt]).reverse()),
    (x) => tf.stack(tf.unstack(x).reverse()),
    (x) => x.slice(cutAt).pad([[0, cutAt]], 0.3),
    (x) => tf.mirrorPad(x, [[cutAt, 0]], 'reflect').slice(0, n),
    (x) => tf.stridedSlice(x.tile([2]), [1], [2 * n], [2]),
    (x) => tf.where(mask, x, x.square()),
  ];
}

function mixingLayers(dice: Dice, n: number): Layer[] {
  const [weights, filter, backwards] = [dice.numbers(n * n, 1 / n), dice.numbers(3, 0.4), dice.pick([false, true])];
  const matrix = (): tf.Tensor => tf.tensor(weights, [n, n]);
  const rank = dice.whole(2, 4);
  const [entries, back, swaps] = [dice.indices(rank * rank, n), dice.indices(n, rank * rank), dice.whole(0, 1)];
  // Diagonally dominant, but with its rows rolled round, so that elimination has to pivot.
  const square = (x: tf.Tensor): tf.Tensor =>
    roll(tf.eye(rank).add(x.gather(entries).reshape([rank, rank]).mul(0.12)), swaps, 0).mul(complex(0.95, 0.1));
  return [
    (x) => tf.dot(matrix(), x),
    (x) =>
      tf
        .outerProduct(x as tf.Tensor1D, x as tf.Tensor1D)
        .mul(matrix())
        .sum(0),
    (x) => tf.matMul(tf.diag(x), matrix(), false, true).sum(1),
    (x) => tf.einsum('i,ij,j->j', x, matrix(), x),
    (x) => tf.conv1d(x.reshape([n, 1]) as tf.Tensor2D, tf.tensor3d(filter, [3, 1, 1]), 1, 'same').reshape([n]),
    (x) => tf.cumsum(x, 0, false, backwards).div(n),
    (x) => half(tf.cumprod(x.div(2 * n).add(1), 0, backwards)),
    (x) => half(x.add(x.mean())),
    (x) =>
      half(
        x.mul(
          x
            .div(2 * n)
            .add(1)
            .prod(),
        ),
      ),
    (x) => half(inverse(square(x)).flatten().gather(back)),
    (x) => x.mul(trace(square(x))).div(2 * rank),
    // The determinant is near ±1, and a cut lies along −1.
    (x) => half(x.add(logDet(square(x).mul(complex(Math.cos(1 / rank), Math.sin(1 / rank)))).mul(0.2))),
  ];
}

/**
 * A random action of 3 to 30 variables, built from the whole op set. It is well conditioned, and clear of cuts and
 * poles, where each |z| is below about 0.8. It has a scalar observable and a vector one.
 */
export function randomModel(seed: number): Model {
  const dice = new Dice(seed);
  const n = dice.whole(3, 30);
  const layer = (): Layer =>
    dice.pick(dice.pick([() => FUNCTIONS, elementwiseLayers, movingLayers, mixingLayers])(dice, n));
  const chain = (): Layer => {
    const layers = Array.from({ length: dice.whole(2, 4) }, layer);
    return (z) => layers.reduce((x, next) => next(x), z);
  };
  const [first, second, third] = [chain(), chain(), chain()];
  const [re, im] = [dice.numbers(n), dice.numbers(n)];
  return defineModel({
    name: `random-${seed}`,
    params: {},
    size: () => n,
    action: (z) => tf.addN([half(z.square()), first(z).mul(complex(re, im)), second(z).mul(third(z))]).sum(),
    observables: { scalar: (z) => first(z).mean(), vector: (z) => second(z).slice(0, 3) },
  });
}
