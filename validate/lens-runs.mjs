// Runs lens integrals in one variable, and holds each against quadrature.
import { sample } from '../dist/index.js';
import { describeVerdict, sigmas, table } from './support.mjs';

/** Past the outermost feature by this much the path turns by π/4, and the weight dies within `tail`. */
const PATH = { margin: 40, tail: 12, steps: 4e6, tailSteps: 4e5 };

/** ⟨x⟩, by Simpson's rule. */
function exactMean({ features, weightAt }) {
  const [low, high] = [Math.min(...features) - PATH.margin, Math.max(...features) + PATH.margin];
  const { tail, steps, tailSteps } = PATH;
  const segments = [
    [low - tail, -tail, tail, tail, tailSteps],
    [low, 0, high - low, 0, steps],
    [high, 0, tail, tail, tailSteps],
  ];
  let [zRe, zIm, xRe, xIm] = [0, 0, 0, 0];
  for (const [fromX, fromY, alongX, alongY, count] of segments) {
    for (let k = 0; k <= count; k++) {
      const [x, y] = [fromX + (alongX * k) / count, fromY + (alongY * k) / count];
      const [re, im] = weightAt(x, y);
      const share = (k === 0 || k === count ? 1 : 2 + 2 * (k % 2)) / count;
      const [a, b] = [share * (re * alongX - im * alongY), share * (re * alongY + im * alongX)];
      [zRe, zIm, xRe, xIm] = [zRe + a, zIm + b, xRe + a * x - b * y, xIm + a * y + b * x];
    }
  }
  return [xRe * zRe + xIm * zIm, xIm * zRe - xRe * zIm].map((part) => part / (zRe * zRe + zIm * zIm));
}

/** The cells of one row. `draw` gives a model with the observable x, its seed, and its weight at x + iy. */
export async function tally(count, draw) {
  const deviations = [];
  for (let index = 0; index < count; index++) {
    const integral = draw(index);
    const result = await sample(integral.model, { seed: integral.seed, trajectories: 10_000, maxTime: 15 });
    const off = sigmas(result, { x: exactMean(integral) });
    if (result.reliable) deviations.push(off);
    console.error(index, `${off.toFixed(1)}σ`, describeVerdict(result), off > 3 ? integral.description : '');
  }
  return [count, deviations.length, deviations.filter((off) => off > 4).length, Math.max(...deviations).toFixed(1)];
}

export function report(label, rows) {
  return {
    markdown: table([label, 'Runs', 'Reliable', 'Past 4σ', 'Worst σ'], rows),
    passed: rows.every((row) => row[3] === 0),
  };
}
