// HELD OUT: whoever develops the sampler should not read on.
import { complex, polar, sum } from '../complex.mjs';
import { contourNodes, realTails } from '../contour-quadrature.mjs';
import { listOf, rounded } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';

function determinant([top, ...rest]) {
  if (!top) return complex(1);
  const minor = (column) => determinant(rest.map((row) => row.toSpliced(column, 1)));
  return sum(top.map((entry, column) => entry.mul(minor(column)).mul(column % 2 ? -1 : 1)));
}

/** Andréief's identity turns the integral over all eigenvalues into a determinant of moments of one. */
function eigenvalueMeans(nodes, size) {
  // Moments about the middle of the weight keep the determinants well conditioned.
  const mass = sum(nodes.map(({ weight }) => weight.abs()));
  const middle = sum(nodes.map(({ point, weight }) => point.mul(weight.abs()))).div(mass);
  const powers = nodes.map(({ point }) => listOf(size, (power) => point.sub(middle).pow(power)));
  const matrix = (term) =>
    listOf(size, (row) =>
      listOf(size, (column) =>
        sum(nodes.map((node, index) => term(node, powers[index][column]).mul(powers[index][row]))),
      ),
    );
  const moments = (power) => matrix(({ point, weight }, factor) => weight.mul(factor).mul(point.pow(power)));
  const plain = moments(0);
  const total = determinant(plain);
  const moduli = determinant(matrix(({ weight }, { re, im }) => complex(re, -im).mul(weight.abs())));
  const means = [1, 2].map((power) =>
    sum(moments(power).map((row, index) => determinant(plain.with(index, row)))).div(total.mul(size)),
  );
  return { means, coherence: total.abs() / moduli.abs() };
}

/** The two to four eigenvalues of a Hermitian matrix model with a complex potential, which repel each other. */
export default {
  name: 'held-out-2',
  draw(draw) {
    const size = draw.whole(2, 4);
    const turned = polar(1, draw.uniform(-1.4, 1.4));
    const stiffness = complex(rounded(turned.re), rounded(turned.im));
    const [coupling, field] = [draw.logUniform(0.03, 1), complex(draw.normal(0.3), draw.signed(0.1, 1.5))];
    const frame = drawFrame(draw, size, { sharedUnit: true, rotated: false });
    const action = (y) =>
      y
        .square()
        .mul(coupling / 4)
        .add(stiffness.mul(0.5))
        .mul(y)
        .sub(field)
        .mul(y)
        .mul(size);
    const pairs = listOf(size, (upper) => listOf(upper, (lower) => [upper, lower])).flat();
    const [uppers, lowers] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
    return {
      description: 'An integral of the second held-out family.',
      size,
      definitions: [frame.definition],
      action: {
        source: [
          'const y = natural(z);',
          code`const potential = y.square().mul(${stiffness}).div(2).add(y.pow(4).mul(${coupling} / 4)).sub(y.mul(${field}));`,
          code`const gaps = tf.gather(y, ${uppers}).sub(tf.gather(y, ${lowers}));`,
          code`return potential.sum().mul(${size}).sub(gaps.square().log().sum());`,
        ],
        at(point) {
          const y = frame.toNatural(point);
          return sum(y.map(action)).sub(sum(pairs.map(([upper, lower]) => y[upper].sub(y[lower]).square().log())));
        },
      },
      observables: {
        first: { source: 'z.mean()', at: (point) => sum(point).div(size) },
        second: {
          source: 'natural(z).square().mean()',
          at: (point) => sum(frame.toNatural(point).map((y) => y.square())).div(size),
        },
      },
      somewhere: frame.somewhere,
      solve(resolution) {
        const { nodes } = contourNodes({ action, tails: realTails(-4, 4), height: 3 }, resolution);
        const { means, coherence } = eigenvalueMeans(nodes, size);
        return { values: { first: frame.fromNatural(listOf(size, () => means[0]))[0], second: means[1] }, coherence };
      },
    };
  },
};
