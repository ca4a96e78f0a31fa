/**
 * A constant field c leaves R = O − c·g, which is the action's nonlinearity along c. The same step can be taken again,
 * with v = H̄⁻¹∇R. Where the interaction is local, each component of ∇R is a polynomial in its own variable. For a
 * Gaussian, each of Hermite's polynomials then needs a coefficient of its own, and so is a term of its own.
 */
import { Complex } from '../graph/complex';
import type { CompiledAction, ComplexArray } from '../kernel/compiled-action';
import { entryOf, Gram, inner } from './least-squares';
import { NEXT_ORDER } from './policy';
import { type Basis, type ComplexList, isAngleIn, type Term } from './terms';

/** The observables' `choose` has picked the entry. */
interface Functions {
  action: CompiledAction;
  observables: CompiledAction;
}

/**
 * Whether the field takes most of the observable's variance over the points, so that R is what is left to gain. The
 * `gradients` are the action's there.
 */
export function isNearlyLinear(
  { observables }: Functions,
  field: ComplexList,
  points: ComplexArray[],
  gradients: ComplexArray[],
): boolean {
  const conjugate = Float64Array.from(field, (value, k) => (k % 2 ? -value : value));
  const values = points.map((z) => entryOf(observables.evaluate(z).action, 0));
  const rests = values.map((value, k) => value.sub(Complex.from(inner(conjugate, gradients[k]))));
  const variance = (all: Complex[]): number => {
    const mean = all.reduce((sum, value) => sum.add(value)).div(all.length);
    return all.reduce((sum, value) => sum + value.sub(mean).abs() ** 2, 0);
  };
  return variance(rests) < NEXT_ORDER.leftShare * variance(values);
}

/** `diagonal` is that of H̄⁻¹, and so holds the variances of the Gaussian. */
export function nextOrderTerms(
  { action, observables }: Functions,
  basis: Basis,
  diagonal: ComplexList,
  field: ComplexList,
  points: ComplexArray[],
): Term[] {
  const { centres, scales } = basis;
  const slopes = points.map((z) => {
    const product = action.hessianTimes(z, Float64Array.from(field));
    return observables.evaluate(z).gradient.map((value, k) => value - product[k]);
  });
  const degrees = [...Array(NEXT_ORDER.degree + 1).keys()];
  const terms = degrees.map((degree) => degrees.slice(0, degree + 1).map((): ComplexList => []));
  scales.forEach((scale, i) => {
    if (isAngleIn(basis, i)) return terms.flat().forEach((coefficients) => coefficients.push(0, 0));
    const hermite = hermitePolynomials(entryOf(diagonal, i).div(scale ** 2));
    const ts = points.map((z) => entryOf(z, i).sub(entryOf(centres, i)).div(scale));
    const column = (values: Complex[]): ComplexArray => Float64Array.from(values.flatMap((value) => value.toJSON()));
    const columns = hermite.map((own) => column(ts.map((t) => own.reduceRight((sum, next) => sum.mul(t).add(next)))));
    const target = column(slopes.map((slope) => entryOf(slope, i)));
    new Gram([...columns, target])
      .fit(
        degrees,
        degrees.length,
      )(degrees.length)
      .forEach((share, degree) =>
        hermite[degree].forEach((own, power) => terms[degree][power].push(...own.mul(Complex.from(share)).toJSON())),
      );
  });
  return terms
    .filter((powers) => powers.flat().every(Number.isFinite))
    .map((coefficients): Term => ({ kind: 'polynomial', coefficients }));
}

/** Their coefficients, from the constant on, by Heₖ₊₁ = t Heₖ − k variance Heₖ₋₁. */
function hermitePolynomials(variance: Complex): Complex[][] {
  const zero = new Complex(0);
  const all = [[new Complex(1)]];
  for (let k = 0; k < NEXT_ORDER.degree; k++) {
    all.push([zero, ...all[k]].map((own, power) => own.sub(variance.mul(k).mul(all[k - 1]?.[power] ?? zero))));
  }
  return all;
}
