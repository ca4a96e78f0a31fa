// HELD OUT: whoever develops the sampler should not read on.
import { complex, polar, product, sum } from '../complex.mjs';
import { contourMeans } from '../contour-quadrature.mjs';
import { listOf, rounded } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION } from '../observables.mjs';

/**
 * S = right · exp(y) + left · exp(−y) − order · y. With both walls Z is a Bessel function K of complex order, and with
 * the right one alone it is a gamma function.
 */
function drawMode(draw) {
  const wall = polar(draw.logUniform(0.3, 20), draw.uniform(-1, 1));
  const right = complex(rounded(wall.re), rounded(wall.im));
  const left = draw.chance(0.5) ? complex(draw.logUniform(0.3, 20)) : complex(0);
  const order = complex(left.re > 0 ? draw.uniform(-2, 2) : draw.logUniform(1, 10), draw.signed(1, 20));
  const action = (y) => y.exp().mul(right).add(y.neg().exp().mul(left)).sub(y.mul(order));
  const beyond = (size) => 1 + Math.log((order.abs() + 2 * Math.sqrt(right.abs() * left.re)) / size);
  const rightmost = beyond(right.abs());
  const tails = [
    { from: left.re > 0 ? -beyond(left.re) : rightmost - 3, angle: Math.PI },
    { from: rightmost, angle: 0 },
  ];
  return { right, left, order, action, tails, height: 3 };
}

/** Mellin transforms: one to three Liouville modes between exponential walls, mixed by a rotation. */
export default {
  name: 'held-out-1',
  draw(draw) {
    const modes = listOf(draw.whole(1, 3), () => drawMode(draw));
    const frame = drawFrame(draw, modes.length);
    const vector = (key) => code`complex(${modes.map((mode) => mode[key].re)}, ${modes.map((mode) => mode[key].im)})`;
    return {
      description: 'An integral of the first held-out family.',
      size: modes.length,
      definitions: [frame.definition],
      action: {
        source: [
          'const y = natural(z);',
          code`const right = y.exp().mul(${vector('right')}).sum();`,
          // A missing wall is left out, since zero times an exponential that has overflowed is not zero.
          ...modes.flatMap(({ left }, index) =>
            left.re > 0 ? [code`const left${index} = y.slice(${index}, 1).neg().exp().sum().mul(${left.re});`] : [],
          ),
          code`return right${modes.map(({ left }, index) => (left.re > 0 ? `.add(left${index})` : '')).join('')}.sub(y.mul(${vector('order')}).sum());`,
        ],
        at: (point) => sum(frame.toNatural(point).map((y, index) => modes[index].action(y))),
      },
      observables: {
        first: POSITION,
        second: { source: 'natural(z).slice(0, 1).exp().sum()', at: (point) => frame.toNatural(point)[0].exp() },
      },
      somewhere: frame.somewhere,
      solve(resolution) {
        const solved = modes.map((mode) => contourMeans(mode, [(y) => y, (y) => y.exp()], resolution));
        const [first] = frame.fromNatural(solved.map(({ means }) => means[0]));
        const coherence = product(solved.map((mode) => mode.coherence)).re;
        return { values: { first, second: solved[0].means[1] }, coherence };
      },
    };
  },
};
