// log det(1 + B₀B₁…) and its gradient by the plain formulas, in fixed point with 240 digits after the point.
import { Complex } from '../../src/graph/complex';
import { signedRandom } from '../support/engines';

const BITS = 800n;
const ONE = 1n << BITS;

type Exact = [re: bigint, im: bigint];
type Matrix = Exact[][];

const exact = (value: number): bigint => BigInt(Math.round(value * 2 ** 400)) << (BITS - 400n);
const rounded = (value: bigint): number => Number(value >> (BITS - 400n)) / 2 ** 400;
const toComplex = ([re, im]: Exact): Complex => new Complex(rounded(re), rounded(im));
const plus = (a: Exact, b: Exact, sign = 1n): Exact => [a[0] + sign * b[0], a[1] + sign * b[1]];
const times = (a: Exact, b: Exact): Exact => [(a[0] * b[0] - a[1] * b[1]) >> BITS, (a[0] * b[1] + a[1] * b[0]) >> BITS];
const square = ([re, im]: Exact): bigint => re * re + im * im;
const over = (a: Exact, b: Exact): Exact => [
  ((a[0] * b[0] + a[1] * b[1]) << BITS) / square(b),
  ((a[1] * b[0] - a[0] * b[1]) << BITS) / square(b),
];

function product(a: Matrix, b: Matrix): Matrix {
  return a.map((row) => row.map((_, j) => row.reduce((sum, entry, k) => plus(sum, times(entry, b[k][j])), [0n, 0n])));
}

function unit(size: number): Matrix {
  return Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => [i === j ? ONE : 0n, 0n]));
}

function invert(matrix: Matrix): { inverse: Matrix; logDet: Complex } {
  const size = matrix.length;
  const rows = unit(size).map((row, i) => [...matrix[i], ...row]);
  let logDet = new Complex(0);
  for (let k = 0; k < size; k++) {
    const best = rows.reduce((most, row, i) => (i > k && square(row[k]) > square(rows[most][k]) ? i : most), k);
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k][k];
    const signed = toComplex(pivot).mul(best === k ? 1 : -1);
    logDet = logDet.add(new Complex(Math.log(signed.abs()), Math.atan2(signed.im, signed.re)));
    rows[k] = rows[k].map((entry) => over(entry, pivot));
    rows.forEach((row, i) => i !== k && (rows[i] = row.map((entry, j) => plus(entry, times(row[k], rows[k][j]), -1n))));
  }
  return { inverse: rows.map((row) => row.slice(size)), logDet };
}

function norm(matrix: Matrix): number {
  return Math.max(...matrix.flat().map((entry) => toComplex(entry).abs()));
}

/** `condition` is that of the product, by its largest entry and its inverse's, and so at most the true one. */
export function exactCycle(factors: Complex[][][]): { logDet: Complex; gradient: Complex[]; condition(): number } {
  const all = factors.map((factor) => factor.map((row) => row.map(({ re, im }): Exact => [exact(re), exact(im)])));
  const one = unit(all[0].length);
  const [before, after] = [[one], [one]];
  all.forEach((factor, k) => before.push(product(before[k], factor)));
  for (const factor of all.toReversed()) after.unshift(product(factor, after[0]));
  const { inverse, logDet } = invert(after[0].map((row, i) => row.map((entry, j) => plus(entry, one[i][j]))));
  const gradient = all.flatMap((_, k) => {
    const transposed = product(product(after[k + 1], inverse), before[k]);
    return transposed.flatMap((row, i) => row.map((_, j) => toComplex(transposed[j][i])));
  });
  return { logDet, gradient, condition: () => norm(after[0]) * norm(invert(after[0]).inverse) };
}

/** Time slices of a Hubbard ring, with a random complex field of about the given size. */
export function hubbardSlices(shape: { sites: number; length: number; step: number; field: number }): Complex[][][] {
  const { sites, length, step, field } = shape;
  const random = signedRandom(`slices ${length}`);
  const momenta = Array.from({ length: sites }, (_, k) => (2 * Math.PI * k) / sites);
  const hop = (distance: number): number =>
    momenta.reduce((sum, k) => sum + Math.exp(2 * step * Math.cos(k)) * Math.cos(k * distance), 0) / sites;
  return Array.from({ length }, () => {
    const onSite = momenta.map(() => new Complex(field * random(), field * random()).exp());
    return onSite.map((_, i) => onSite.map((factor, j) => factor.mul(hop(i - j))));
  });
}
