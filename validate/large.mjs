import { isLarge } from './exact.mjs';
import { accuracyTable, EXACT_ROWS } from './support.mjs';

/** What ten minutes give where the sign problem is severe. */
export default function large() {
  return accuracyTable(EXACT_ROWS.filter(isLarge).map((row) => ({ ...row, target: 0.001, seconds: 600, hard: true })));
}
