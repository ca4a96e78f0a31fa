import { complex, product, sum } from '../complex.mjs';
import { listOf, rounded } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION, squareIn } from '../observables.mjs';

/** ∫ exp(−((y − centre)/width)²/2 + i frequency y) dy over √2π, and the means of y and y² under it. */
function gaussian(centre, width, frequency) {
  const mean = complex(centre, frequency * width ** 2);
  const integral = complex(-((frequency * width) ** 2) / 2, frequency * centre).exp();
  return { integral: integral.mul(width), mean, square: mean.square().add(width ** 2) };
}

/** Two to four Gaussians, added by logSumExp, under a plane wave. The integral has a closed form. */
export default {
  name: 'mixture',
  draw(draw) {
    const [size, count, separation] = [draw.whole(1, 4), draw.whole(2, 4), draw.logUniform(1, 8)];
    const centres = listOf(count, () => listOf(size, () => draw.normal(separation / Math.sqrt(size))));
    const widths = listOf(count, () => listOf(size, () => draw.logUniform(0.5, 2)));
    const logHeights = listOf(count, () => draw.uniform(-2, 0));
    const [frequency, direction] = [draw.logUniform(0.3, 4), listOf(size, () => draw.normal())];
    const wave = direction.map((entry) => rounded((frequency * entry) / Math.hypot(...direction)));
    const frame = drawFrame(draw, size);
    return {
      description: `A mixture of ${count} Gaussians about ${separation} widths from their middle, at frequency ${frequency}.`,
      size,
      definitions: [frame.definition],
      action: {
        source: [
          'const y = natural(z);',
          code`const exponents = y.sub(${centres}).div(${widths}).square().sum(1).div(-2).add(${logHeights});`,
          code`return tf.logSumExp(exponents).add(y.mul(${wave}).sum().mul(complex(0, 1))).neg();`,
        ],
        at(point) {
          const y = frame.toNatural(point);
          const terms = centres.map((centre, index) => {
            const squares = y.map((entry, axis) => entry.sub(centre[axis]).div(widths[index][axis]).square());
            return sum(squares).mul(-0.5).add(logHeights[index]).exp();
          });
          const phase = sum(y.map((entry, axis) => entry.mul(complex(0, wave[axis]))));
          return sum(terms).log().add(phase).neg();
        },
      },
      observables: { position: POSITION, square: squareIn(frame) },
      somewhere: frame.somewhere,
      solve() {
        const factors = centres.map((centre, index) =>
          centre.map((entry, axis) => gaussian(entry, widths[index][axis], wave[axis])),
        );
        const shares = factors.map((axes, index) =>
          product(axes.map(({ integral }) => integral)).mul(Math.exp(logHeights[index])),
        );
        const mean = (of) => sum(factors.map((axes, index) => of(axes).mul(shares[index]))).div(sum(shares));
        const [position] = frame.fromNatural(listOf(size, (axis) => mean((axes) => axes[axis].mean)));
        const coherence = sum(shares).abs() / sum(shares.map((share) => share.abs())).re;
        return { values: { position, square: mean((axes) => axes[0].square) }, coherence };
      },
    };
  },
};
