import { complex, polar, product, sum } from '../complex.mjs';
import { contourMeans } from '../contour-quadrature.mjs';
import { listOf, rounded } from '../draws.mjs';
import { drawFrame } from '../frame.mjs';
import { code } from '../model-file.mjs';
import { meanOfPropagator, POSITION, propagatorIn, squareIn } from '../observables.mjs';

const shortened = ({ re, im }) => complex(rounded(re), rounded(im));

/** S = stiffness · y²/2 + coupling · y⁴/4 − field · y. One mode in four is Gaussian, and so needs Re stiffness > 0. */
function drawMode(draw) {
  const gaussian = draw.chance(1 / 4);
  const stiffness = shortened(polar(1, gaussian ? draw.uniform(-1.4, 1.4) : draw.uniform(-2.5, 2.5)));
  const coupling = gaussian ? complex(0) : shortened(polar(draw.logUniform(0.03, 3), draw.uniform(-1, 1)));
  const field = complex(draw.normal(0.5), draw.signed(0.3, 4));
  const action = (y) => y.square().mul(coupling.mul(0.25)).add(stiffness.mul(0.5)).mul(y).sub(field).mul(y);
  const angle = gaussian ? -stiffness.log().im / 2 : -coupling.log().im / 4;
  const reach = 1 + (gaussian ? field.abs() : coupling.abs() ** -0.5 + Math.cbrt(field.abs() / coupling.abs()));
  const tails = [
    { from: -reach, angle: Math.PI + angle },
    { from: reach, angle },
  ];
  return { stiffness, coupling, field, action, tails, height: reach };
}

/** One to four Gaussian or quartic modes with complex couplings, mixed by a rotation, in variables of unlike scales. */
export default {
  name: 'quartic',
  draw(draw) {
    const modes = listOf(draw.whole(1, 4), () => drawMode(draw));
    const mass = draw.chance(1 / 3) ? draw.logUniform(0.3, 3) : undefined;
    const frame = drawFrame(draw, modes.length, { natural: false });
    const vector = (key) => code`complex(${modes.map((mode) => mode[key].re)}, ${modes.map((mode) => mode[key].im)})`;
    return {
      description: code`Modes of mixed scales, with the quartic couplings ${vector('coupling')}.`,
      size: modes.length,
      definitions: [frame.definition],
      action: {
        source: [
          'const y = natural(z);',
          code`const quadratic = y.square().mul(${vector('stiffness')}).div(2);`,
          code`const quartic = y.pow(4).mul(${vector('coupling')}).div(4);`,
          code`return quadratic.add(quartic).sub(y.mul(${vector('field')})).sum();`,
        ],
        at: (point) => sum(frame.toNatural(point).map((y, index) => modes[index].action(y))),
      },
      observables: {
        position: POSITION,
        ...(mass ? { propagator: propagatorIn(frame, mass) } : { square: squareIn(frame) }),
      },
      somewhere: frame.somewhere,
      solve(resolution) {
        const solved = modes.map((mode) => contourMeans(mode, [(y) => y, (y) => y.square()], resolution));
        const [position] = frame.fromNatural(solved.map(({ means }) => means[0]));
        const second = mass
          ? { propagator: meanOfPropagator(modes[0], mass, solved[0].logIntegral, resolution) }
          : { square: solved[0].means[1] };
        return { values: { position, ...second }, coherence: product(solved.map(({ coherence }) => coherence)).re };
      },
    };
  },
};
