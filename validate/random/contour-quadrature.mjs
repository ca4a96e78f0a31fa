// Integrals of exp(−S) in one variable, by Gauss–Legendre along the path over a grid with the least ∫|exp(−S)| |dz|.
// That path loses no digits to cancellation that could be avoided, and its ∫|exp(−S)| |dz| is, to a factor near 1, the
// sum of the moduli of the saddles' contributions. Another resolution has another grid, and so another contour.
import { cheapestPath } from './cheapest-path.mjs';
import { complex, polar, sum } from './complex.mjs';
import { listOf } from './draws.mjs';

const CELLS = 12_000;
/** A weight this many e-folds under the largest on the contour does not count. */
const NEGLIGIBLE = 45;
/** The change of S over which twelve nodes are exact to rounding. */
const CHANGE_PER_PANEL = 3;

function gaussLegendre(order) {
  return listOf(order, (index) => {
    let root = Math.cos((Math.PI * (index + 0.75)) / (order + 0.5));
    let slope;
    for (let iteration = 0; iteration < 8; iteration++) {
      let [lower, value] = [1, root];
      for (let degree = 2; degree <= order; degree++) {
        [lower, value] = [value, ((2 * degree - 1) * root * value - (degree - 1) * lower) / degree];
      }
      slope = (order * (root * value - lower)) / (root ** 2 - 1);
      root -= value / slope;
    }
    return { place: (1 - root) / 2, share: 1 / ((1 - root ** 2) * slope ** 2) };
  });
}

const RULE = gaussLegendre(12);

/** Tails for a weight that decays along the real axis. */
export const realTails = (left, right) => [
  { from: left, angle: Math.PI },
  { from: right, angle: 0 },
];

/** The first point along a tail at which Re S is over `level` and still rising. */
function endOf(action, { from, angle }, level) {
  const along = (reach) => polar(reach, angle).add(from);
  for (let reach = 0.1; reach < 1e4; reach *= 1.15) {
    const here = action(along(reach)).re;
    if (here > level && action(along(2 * reach)).re > here) return along(reach);
  }
  throw new Error('the weight does not decay along a tail of the contour');
}

function pathBetween({ action, height, singularities = [], allowed = () => true }, ends, resolution) {
  const [bottom, top] = [Math.min(-height, ends[0].im, ends[1].im), Math.max(height, ends[0].im, ends[1].im)];
  const step = Math.sqrt(((ends[1].re - ends[0].re) * (top - bottom)) / CELLS) / resolution;
  const axis = Math.ceil(-bottom / step);
  const pointOf = (column, row) => complex(ends[0].re + column * step, (row - axis) * step);
  const [start, end] = ends.map(({ re, im }) => [Math.round((re - ends[0].re) / step), axis + Math.round(im / step)]);
  // A wall runs from each singularity away from the real axis. A path that crosses none can be moved back to the axis.
  const inWall = ({ re, im }) =>
    singularities.some(
      (point) => Math.abs(re - point.re) <= step && im * Math.sign(point.im) > Math.max(0, Math.abs(point.im) - step),
    );
  const logCost = (column, row) => {
    const point = pointOf(column, row);
    return inWall(point) || !allowed(point) ? Infinity : -action(point).re;
  };
  const cells = cheapestPath({ columns: end[0] + 1, rows: axis + Math.ceil(top / step) + 1, logCost, start, end });
  return [ends[0], ...cells.map((cell) => pointOf(...cell)), ends[1]];
}

/** The ends must be negligible beside the contour's largest weight, which is known only once there is a contour. */
function contourOf(line, resolution) {
  const { action, tails } = line;
  let least = Math.min(...listOf(33, (index) => action(complex(mix(tails[0].from, tails[1].from, index / 32))).re));
  for (let attempt = 0; attempt < 20; attempt++) {
    const ends = tails.map((tail) => endOf(action, tail, least + NEGLIGIBLE + 10));
    const corners = pathBetween(line, ends, resolution);
    const actions = corners.map(action);
    least = actions.reduce((low, { re }) => Math.min(low, re), Infinity);
    if (Math.min(actions[0].re, actions.at(-1).re) > least + NEGLIGIBLE) return { corners, actions, least };
  }
  throw new Error('the ends of the contour do not become negligible');
}

const mix = (low, high, share) => low + share * (high - low);

/**
 * The nodes of a rule, each a `point` with its `weight` exp(least − S) dz. A line has:
 * - `action(z)`, whose exp(−S) is holomorphic but for the `singularities`, wherever the optional `allowed(z)` holds;
 * - two `tails`, rays at an `angle` `from` real points beyond the saddles, into the valleys where the real axis ends;
 * - the `height` above and below the axis within which the saddles lie.
 */
export function contourNodes(line, resolution) {
  const { corners, actions, least } = contourOf(line, resolution);
  const nodes = corners.slice(1).flatMap((corner, index) => {
    const [before, after] = [actions[index], actions[index + 1]];
    const matters = Math.min(before.re, after.re) < least + NEGLIGIBLE;
    const panels = matters ? Math.min(100, 1 + Math.floor(after.sub(before).abs() / CHANGE_PER_PANEL)) : 1;
    const stride = corner.sub(corners[index]).div(panels);
    return listOf(panels, (panel) =>
      RULE.map(({ place, share }) => {
        const point = stride.mul(panel + place).add(corners[index]);
        return { point, weight: line.action(point).neg().add(least).exp().mul(stride).mul(share) };
      }),
    ).flat();
  });
  return { nodes, least };
}

/** log Z, the means of some functions, and the `coherence` |Z| / ∫|exp(−S)| |dz|. */
export function contourMeans(line, functions, resolution) {
  const { nodes, least } = contourNodes(line, resolution);
  const integral = sum(nodes.map(({ weight }) => weight));
  return {
    logIntegral: integral.log().sub(least),
    means: functions.map((value) => sum(nodes.map(({ point, weight }) => weight.mul(value(point)))).div(integral)),
    coherence: integral.abs() / nodes.reduce((total, { weight }) => total + weight.abs(), 0),
  };
}
