import seedrandom from 'seedrandom';
import { DIGITS_ADVICE, MOST_ROUNDING, roundingAt } from '../../digits';
import { Complex } from '../../graph/complex';
import { errorAt } from '../blame';
import type { Programs } from '../programs';
import type { Recording } from '../recording';
import { testPoint } from './points';

/** One look at a rounding error can fall short of another by this factor. */
const ROUNDING_MARGIN = 30;

/** How far rounding may move each value at z, where a determinant makes that more than the last digits. */
export function roundingOf(recording: Recording, z: Complex[]): number[] {
  if (!recording.hasDeterminant()) return Array<number>(recording.outputs.length).fill(0);
  const evaluate = (parts: Float64Array): Complex[] =>
    recording.at(z.map((_, i) => new Complex(parts[2 * i], parts[2 * i + 1])));
  const point = Float64Array.from(z.flatMap((entry) => entry.toJSON()));
  return roundingAt(point, evaluate).map((error) => ROUNDING_MARGIN * error);
}

function lossOf(rounding: number): string | undefined {
  const error = rounding / ROUNDING_MARGIN;
  if (error <= MOST_ROUNDING) return undefined;
  return `a determinant has lost its digits, and rounding alone moves S by ${error.toPrecision(1)}: ${DIGITS_ADVICE}`;
}

/** That of S. With too few digits left, any comparison would fail, and blame the wrong thing. */
export function actionRounding({ place }: Programs, action: Recording, z: Complex[]): number {
  const [rounding] = roundingOf(action, z);
  const loss = lossOf(rounding);
  if (loss) throw errorAt(place, loss);
  return rounding;
}

/** The point may be far from any sample, so this is only a remark. It explains a warm-up that gets nowhere. */
export function remarksOnDigits(action: Recording, size: number): { code: string; message: string }[] {
  const loss = action.hasDeterminant() && lossOf(roundingOf(action, testPoint(size, seedrandom('digits')))[0]);
  return loss ? [{ code: 'ill-conditioned', message: `At a test point, ${loss}.` }] : [];
}
