import seedrandom from 'seedrandom';
import { Complex } from '../../graph/complex';
import { errorAt } from '../blame';
import { endsOf } from '../domains';
import { split } from '../field-tensors';
import { boundedFields, type Layout, mapsOf, OwnValues, perVariable, variableNames } from '../layout';
import type { Programs } from '../programs';
import { Recording } from '../recording';
import { testPoint } from './points';

/** Subsets of `count` things, such that for any two there is one that holds the first and not the second. */
function separatingSets(count: number): ((index: number) => boolean)[] {
  const bits = Array.from({ length: Math.ceil(Math.log2(count)) }, (_, bit) => bit);
  return [() => true, ...bits.flatMap((bit) => [0, 1].map((set) => (index: number) => ((index >> bit) & 1) === set))];
}

/** A contour that moves the end of a domain gives another integral, and no sample would show it. */
export function checkEnds(programs: Programs, fields: Layout): void {
  if (boundedFields(fields).length === 0) return;
  const ends = perVariable(fields, ({ domain }) => endsOf(domain));
  const contour = new Recording(ends.length, (x) => programs.fieldContour(fields, split(fields, x)));
  const at = (x: number[]): Complex[] => contour.at(x.map((entry) => new Complex(entry)));
  const inside = new OwnValues(fields).realPoint(testPoint(ends.length, seedrandom('ends')).map(({ re }) => re));
  const usualMoves = at(inside).map((z, i) => z.sub(inside[i]).abs() || 0);
  for (const side of [0, 1]) {
    for (const isChosen of separatingSets(ends.length)) {
      const isAtEnd = ends.map((pair, i) => isChosen(i) && Number.isFinite(pair[side]));
      if (!isAtEnd.includes(true)) continue;
      const x = inside.map((entry, i) => (isAtEnd[i] ? ends[i][side] : entry));
      // At the end itself a formula may have only a limit, as x log x has.
      const beside = x.map((end, i) => end + Math.sign(inside[i] - end) * Math.max(1e-15 * Math.abs(end), 1e-100));
      const images = [at(x), at(beside)];
      const stays = (z: Complex, i: number): boolean =>
        z.sub(x[i]).abs() <= 1e-9 * usualMoves[i] + 1e-14 * Math.abs(x[i]) + 1e-50;
      const moved = isAtEnd.findIndex((chosen, i) => chosen && !images.some((image) => stays(image[i], i)));
      if (moved < 0) continue;
      throw errorAt(
        programs.place,
        `the contour moves the end ${variableNames(fields)[moved]} = ${x[moved]} of a domain, ` +
          'and so gives another integral: its shift must vanish there',
      );
    }
  }
}

/** Coordinates out to here are looked at: e⁻²⁰ from an end, and e²⁰ along a half line. */
const WINDING_REACH = 20;

/** A contour that crosses the real axis outside a domain has no continuous coordinate. */
export function checkWinding({ place }: Programs, contour: Recording, fields: Layout): void {
  const maps = mapsOf(fields);
  if (!maps.some(Boolean)) return;
  const point = testPoint(maps.length, seedrandom('winding'));
  let before: Complex[] | undefined;
  for (let shift = -WINDING_REACH; shift <= WINDING_REACH; shift++) {
    const now = contour.at(point.map(({ re }, i) => new Complex(maps[i] ? re + shift : re)));
    const jumped = now.findIndex(({ im }, i) => maps[i] && before && Math.abs(im - before[i].im) > Math.PI);
    if (jumped >= 0) {
      const name = variableNames(fields)[jumped];
      throw errorAt(
        place,
        `the contour takes ${name} round an end of its domain: it may cross the real axis only inside`,
      );
    }
    before = now;
  }
}
