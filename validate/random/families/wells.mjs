import { complex, product, sum } from '../complex.mjs';
import { contourMeans, realTails } from '../contour-quadrature.mjs';
import { listOf, rounded } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { meanOfPropagator, POSITION, propagatorIn, squareIn } from '../observables.mjs';

function drawPlaces(draw) {
  const gaps = listOf(draw.whole(1, 2), () => draw.uniform(1, 3));
  const places = listOf(gaps.length + 1, (index) => sum(gaps.slice(0, index)).re);
  return places.map((place) => rounded(place - places.at(-1) / 2));
}

/**
 * S = depth · Π (y − place)² − field · y, with two or three wells and a complex field. Up to two oscillators w add
 * (w − coupling · y)²/2 each, which integrates to a constant.
 */
export default {
  name: 'wells',
  draw(draw) {
    const [places, barrier] = [drawPlaces(draw), draw.logUniform(1, 30)];
    const field = complex(draw.uniform(-1, 1), draw.signed(0.5, 15));
    const couplings = listOf(draw.whole(0, 2), () => draw.uniform(-1, 1));
    const mass = draw.chance(1 / 5) ? draw.logUniform(0.3, 3) : undefined;
    const frame = drawFrame(draw, 1 + couplings.length);
    const shape = (y) => product(places.map((place) => y.sub(place))).square();
    const highest = Math.max(...listOf(101, (index) => shape(complex(places[0] * (1 - index / 50))).re));
    const depth = rounded(barrier / highest);
    const action = (y) => shape(y).mul(depth).sub(y.mul(field));
    const line = { action, tails: realTails(places[0] - 1, places.at(-1) + 1), height: 4 };
    const oscillators = code`.add(natural(z).slice(1).sub(y.mul(${couplings})).square().sum().div(2))`;
    return {
      description: code`Wells at ${places} with a barrier of ${barrier}, in the field ${field}.`,
      size: 1 + couplings.length,
      definitions: [frame.definition],
      action: {
        source: [
          'const y = natural(z).slice(0, 1).sum();',
          code`const wells = y.sub(${places}).prod().square().mul(${depth});`,
          code`return wells.sub(y.mul(${field}))${couplings.length ? oscillators : ''};`,
        ],
        at(point) {
          const [y, ...others] = frame.toNatural(point);
          return action(y).add(sum(others.map((w, index) => w.sub(y.mul(couplings[index])).square())).mul(0.5));
        },
      },
      observables: {
        position: POSITION,
        ...(mass ? { propagator: propagatorIn(frame, mass) } : { square: squareIn(frame) }),
      },
      somewhere: frame.somewhere,
      solve(resolution) {
        const { means, logIntegral, coherence } = contourMeans(line, [(y) => y, (y) => y.square()], resolution);
        const [position] = frame.fromNatural([1, ...couplings].map((coupling) => means[0].mul(coupling)));
        const second = mass
          ? { propagator: meanOfPropagator(line, mass, logIntegral, resolution) }
          : { square: means[1] };
        return { values: { position, ...second }, coherence };
      },
    };
  },
};
