import { complex, sum } from '../complex.mjs';
import { contourMeans, realTails } from '../contour-quadrature.mjs';
import { listOf, rounded } from '../draws.mjs';
import { drawsNaturalUnits, drawUnit, NATURAL_UNIT } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { POSITION } from '../observables.mjs';

/** Given u, a value is Gaussian: this is its mean less the origin, and the action that integrating it out leaves. */
function integratedOut(u, { distance, noise }, frequency) {
  const spread = u.mul(2).exp();
  const total = spread.add(noise ** 2);
  const [centre, variance] = [spread.div(total).mul(distance), spread.div(total).mul(noise ** 2)];
  const twice = sum([total.log(), complex(distance ** 2).div(total), variance.mul(frequency ** 2)]);
  return {
    mean: centre.add(variance.mul(complex(0, frequency))),
    action: twice.mul(0.5).sub(centre.mul(complex(0, frequency))),
  };
}

/**
 * A centred hierarchical model. One to three values v are drawn from N(origin, exp(2u)) and measured with noise, and u
 * has a Gaussian prior. The phase exp(i frequency Σv) makes Z the characteristic function of their sum.
 */
export default {
  name: 'funnel',
  draw(draw) {
    const { width, origin } = drawsNaturalUnits(draw) ? NATURAL_UNIT : drawUnit(draw);
    const [typical, doubt] = [rounded(Math.log(width)), draw.uniform(0.5, 2)];
    const noises = listOf(draw.whole(1, 3), () => rounded(width * draw.logUniform(0.3, 5)));
    const data = noises.map((noise) => rounded(origin + draw.normal(Math.hypot(width, noise))));
    const frequency = rounded(draw.signed(0.3, 3) / width);
    const groups = noises.map((noise, index) => ({ noise, distance: data[index] - origin }));
    const prior = (u) => u.sub(typical).div(doubt).square().mul(0.5);
    const line = {
      action: (u) => prior(u).add(sum(groups.map((group) => integratedOut(u, group, frequency).action))),
      tails: realTails(typical - 3, typical + 3),
      // The nearest singularities are at Im u = ±π/2.
      height: 1,
    };
    return {
      description: `A funnel: ${groups.length} measured values of a spread near ${width}, at frequency ${frequency}.`,
      size: 1 + groups.length,
      action: {
        source: [
          'const [u, values] = [z.slice(0, 1).sum(), z.slice(1)];',
          code`const prior = u.sub(${typical}).div(${doubt}).square().div(2);`,
          code`const spread = values.sub(${origin}).mul(u.neg().exp()).square().div(2).add(u).sum();`,
          code`const misfit = values.sub(${data}).div(${noises}).square().sum().div(2);`,
          code`return tf.addN([prior, spread, misfit]).sub(values.sum().mul(${complex(0, frequency)}));`,
        ],
        at([u, ...values]) {
          const terms = values.map((value, index) => {
            const squares = ((value - origin) / Math.exp(u)) ** 2 + ((value - data[index]) / noises[index]) ** 2;
            return complex(u + squares / 2, -frequency * value);
          });
          return prior(complex(u)).add(sum(terms));
        },
      },
      observables: { logSpread: POSITION, value: { source: 'z.slice(1, 1).sum()', at: (point) => complex(point[1]) } },
      somewhere: (stream) => [typical + stream.normal(), ...groups.map(() => origin + stream.normal(width))],
      solve(resolution) {
        const functions = [(u) => u, (u) => integratedOut(u, groups[0], frequency).mean];
        const { means, coherence } = contourMeans(line, functions, resolution);
        return { values: { logSpread: means[0], value: means[1].add(origin) }, coherence };
      },
    };
  },
};
