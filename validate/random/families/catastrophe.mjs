import { complex, sum } from '../complex.mjs';
import { contourMeans } from '../contour-quadrature.mjs';
import { listOf } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION, squareIn } from '../observables.mjs';

const NAMES = { 3: 'fold (Airy)', 4: 'cusp (Pearcey)', 5: 'swallowtail' };

/**
 * The weight is exp(i frequency (yⁿ/n + Σ control_k y^k/k)). One in three has a second, Fresnel variable w, which adds
 * w²/2 + coupling · w y to the phase. Integrating it out sets w = −coupling · y.
 */
export default {
  name: 'catastrophe',
  draw(draw) {
    const [degree, frequency] = [draw.whole(3, 5), draw.logUniform(1, 50)];
    const controls = listOf(degree - 2, () => draw.uniform(-2, 2));
    const couplings = draw.chance(1 / 3) ? [draw.uniform(-1, 1)] : [];
    const frame = drawFrame(draw, 1 + couplings.length);
    const terms = [[degree, 1], ...controls.map((control, index) => [index + 1, control])];
    const factor = complex(0, -frequency);
    const action = ([y, ...others]) =>
      sum([
        ...terms.map(([power, control]) => y.pow(power).mul(control / power)),
        ...others.map((w, index) => w.mul(0.5).add(y.mul(couplings[index])).mul(w)),
      ]).mul(factor);
    const withOthers = (y) => [y, ...couplings.map((coupling) => y.mul(-coupling))];
    const turn = Math.PI / (2 * degree);
    const tails = [
      { from: -3, angle: Math.PI + (degree % 2 ? -turn : turn) },
      { from: 3, angle: turn },
    ];
    const sources = [
      ...terms.map(([power, control]) => code`y.pow(${power}).mul(${control} / ${power})`),
      ...couplings.map((coupling) => code`w.div(2).add(y.mul(${coupling})).mul(w)`),
    ];
    return {
      description: code`The ${NAMES[degree]} at frequency ${frequency}, with the controls ${controls}.`,
      size: 1 + couplings.length,
      definitions: [frame.definition],
      action: {
        source: [
          `const [${couplings.length ? 'y, w' : 'y'}] = tf.unstack(natural(z));`,
          code`return tf.addN([${sources.join(', ')}]).mul(${factor});`,
        ],
        at: (point) => action(frame.toNatural(point)),
      },
      observables: { position: POSITION, square: squareIn(frame) },
      somewhere: frame.somewhere,
      solve(resolution) {
        const line = { action: (y) => action(withOthers(y)), tails, height: 2.5 };
        const { means, coherence } = contourMeans(line, [(y) => y, (y) => y.square()], resolution);
        return { values: { position: frame.fromNatural(withOthers(means[0]))[0], square: means[1] }, coherence };
      },
    };
  },
};
