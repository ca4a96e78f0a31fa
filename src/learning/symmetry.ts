// Finds the rotations that leave an action as it is. One with the generator G has g·Gx = 0 at every x, where g = dS/dz.
// The gradient of that is H G x − G g = 0: N equations at each point, which are linear in G and as sparse as H.
import { Random } from '../hmc/random';
import { areDisjoint, type Plane, rotate, type Symmetry } from '../hmc/symmetry';
import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { conjugateGradients, dot } from '../linear/iterative';
import { isAngle, type Periods } from '../periods';
import { leastBy } from '../stats/descriptive';
import { ownUnits } from './classes';
import { SYMMETRY } from './policy';

type Pair = [number, number];

/** For an action with a sparse Hessian. Only real variables turn. It takes O(N) for each step of conjugate gradients. */
export function symmetryOf(action: CompiledAction, periods?: Periods): Symmetry | undefined {
  const [units, random] = [ownUnits(action).map(Math.abs), Random.fromLabels('symmetry')];
  const draw = (length: number): Float64Array => Float64Array.from({ length }, () => random.normal());
  const pairs = interacting(
    action,
    [0, 1].map(() => inUnits(draw(action.size), units)),
  ).filter((pair) => !pair.some((i) => isAngle(periods, i)));
  if (pairs.length === 0 || pairs.length > SYMMETRY.pairsPerVariable * action.size) return undefined;
  const points = Array.from({ length: 1 + Math.ceil(pairs.length / action.size) }, () => draw(action.size));
  const equations = points.map((point) => equationsAt(action, units, pairs, point));
  const normal = (rates: Float64Array): Float64Array =>
    equations.map((own) => own(rates)).reduce((sum, part) => sum.map((value, k) => value + part[k]));
  const misfit = (rates: Float64Array): number => dot(rates, normal(rates)) / dot(rates, rates);

  const rotations: Plane[][] = [];
  const [joined, first] = [new Set<number>(), pairs[0][0]];
  const site = new Set(pairs.filter((pair) => pair.includes(first)).flat());
  const seeds = [...pairs.keys()].filter((k) => pairs[k].every((i) => site.has(i)));
  for (const seed of seeds.slice(0, SYMMETRY.mostSeeds)) {
    // Two rotations that share a component generate the one between their others.
    if (pairs[seed].every((i) => joined.has(i))) continue;
    // What conjugate gradients cannot reproduce of a turn in one plane is its part that solves the equations.
    const guess = Float64Array.from(pairs, (_, k) => Number(k === seed));
    const reproduced = conjugateGradients(normal, normal(guess), SYMMETRY.solver);
    const rates = guess.map((rate, k) => rate - reproduced[k]);
    const planes = planesOf(pairs, rates, rates[seed]);
    if (!(misfit(rates) < SYMMETRY.misfit * misfit(guess)) || !areDisjoint(planes)) continue;
    rotations.push(planes);
    pairs[seed].forEach((i) => joined.add(i));
  }
  return rotations.length > 0 ? { units, rotations } : undefined;
}

/** The point of x's orbit that is nearest to the target, roughly. */
export function turnedTowards(x: Float64Array, target: Float64Array, { units, rotations }: Symmetry): Float64Array {
  const { angles, sweeps } = SYMMETRY.aligning;
  const distance = (point: Float64Array): number =>
    point.reduce((sum, value, i) => sum + ((value - target[i]) / units[i]) ** 2, 0);
  let nearest = x;
  for (let turn = 0; turn < sweeps * (rotations.length - 1) + 1; turn++) {
    const orbit = Array.from({ length: angles }, (_, k) => {
      const point = nearest.slice();
      rotate(point, units, rotations[turn % rotations.length], (2 * Math.PI * k) / angles);
      return point;
    });
    nearest = leastBy(orbit, distance);
  }
  return nearest;
}

function planesOf(pairs: Pair[], rates: Float64Array, unit: number): Plane[] {
  return pairs
    .map(([first, second], k): Plane => [first, second, Number((rates[k] / unit).toFixed(SYMMETRY.decimals))])
    .filter(([, , rate]) => rate !== 0);
}

/** G times a vector. */
function tangentOf(pairs: Pair[], rates: Float64Array, vector: Float64Array): Float64Array {
  const tangent = new Float64Array(vector.length);
  for (let k = 0; k < pairs.length; k++) {
    tangent[pairs[k][0]] += rates[k] * vector[pairs[k][1]];
    tangent[pairs[k][1]] -= rates[k] * vector[pairs[k][0]];
  }
  return tangent;
}

function inUnits(real: Float64Array, units: number[]): ComplexArray {
  const z = new Float64Array(2 * real.length);
  for (let i = 0; i < real.length; i++) z[2 * i] = units[i] * real[i];
  return z;
}

/** Variables that turn into each other meet in a term beyond the second order, so their entry of the Hessian varies. */
function interacting(action: CompiledAction, points: ComplexArray[]): Pair[] {
  const [here, there] = points.map((z) => action.hessian(z));
  return here.flatMap(({ columns, values }, i) => {
    const varies = (k: number): boolean =>
      Math.abs(values[k] - there[i].values[k]) > SYMMETRY.rounding * Math.abs(values[k]);
    return columns.filter((j, k) => j < i && (varies(2 * k) || varies(2 * k + 1))).map((j): Pair => [j, i]);
  });
}

/** The gradient, in the rates, of half the squared residual at one point. All is in the variables' own units. */
function equationsAt(
  action: CompiledAction,
  units: number[],
  pairs: Pair[],
  point: Float64Array,
): (rates: Float64Array) => Float64Array {
  const z = inUnits(point, units);
  const partsOf = (vector: ComplexArray): Float64Array[] =>
    [0, 1].map((part) => point.map((_, i) => units[i] * vector[2 * i + part]));
  const slopes = partsOf(action.evaluate(z).gradient);
  return (rates) => {
    const residuals = partsOf(action.hessianTimes(z, inUnits(tangentOf(pairs, rates, point), units)));
    const conjugate = new Float64Array(z.length);
    residuals.forEach((residual, part) => {
      tangentOf(pairs, rates, slopes[part]).forEach((value, i) => {
        residual[i] -= value;
        conjugate[2 * i + part] = (part ? -units[i] : units[i]) * residual[i];
      });
    });
    const [pulled] = partsOf(action.hessianTimes(z, conjugate));
    const wedge = (a: Float64Array, b: Float64Array, [i, j]: Pair): number => a[i] * b[j] - a[j] * b[i];
    return rates.map(
      (_, k) =>
        wedge(pulled, point, pairs[k]) -
        wedge(residuals[0], slopes[0], pairs[k]) -
        wedge(residuals[1], slopes[1], pairs[k]),
    );
  };
}
