import { Complex } from './complex';

/**
 * The entries of a matrix's inverse, row by row, and then its log det: Gauss–Jordan with partial pivoting. Constant
 * matrices fold by this and not by a plan, since the hash by which a stored run knows its action holds their last bits.
 */
export function invert(entries: readonly Complex[]): Complex[] {
  const size = Math.round(Math.sqrt(entries.length));
  const rows = Array.from({ length: size }, (_, i) => [
    ...entries.slice(i * size, (i + 1) * size),
    ...Array.from({ length: size }, (_, j) => new Complex(i === j ? 1 : 0)),
  ]);
  let logModulus = 0;
  let phase = new Complex(1);
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (rows[i][k].abs() > rows[best][k].abs()) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k][k];
    logModulus += Math.log(pivot.abs());
    phase = phase.mul(pivot.div(best === k ? pivot.abs() : -pivot.abs()));
    rows[k] = rows[k].map((entry) => entry.div(pivot));
    for (let i = 0; i < size; i++) {
      const factor = rows[i][k];
      if (i !== k && factor.abs() !== 0) rows[i] = rows[i].map((entry, j) => entry.sub(factor.mul(rows[k][j])));
    }
  }
  return [...rows.flatMap((row) => row.slice(size)), new Complex(logModulus, Math.atan2(phase.im + 0, phase.re))];
}
