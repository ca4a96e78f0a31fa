import { drawLineLens } from './lens-on-line.mjs';
import { drawPlaneLens } from './lens-on-plane.mjs';

/** Diffraction by a lens that converges or diverges, with the source off its axis. */
export default {
  name: 'lens',
  draw(draw) {
    const optics = { frequency: draw.logUniform(1, 50), strength: draw.signed(0.3, 10) };
    return draw.chance(1 / 3) ? drawPlaneLens(draw, optics) : drawLineLens(draw, optics);
  },
};
