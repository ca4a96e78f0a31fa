import { accuracyTable, EXACT_ROWS } from './support.mjs';

/** The error to reach, and the seconds allowed on two cores. */
const GOALS = {
  quartic({ n = 9, xf, c2 = 0 }) {
    if (xf === -2) return { target: 0.01, seconds: 30, hard: true };
    if (c2 < 0) return { target: 0.03, seconds: 60 };
    if (n === 256) return { target: 0.1, seconds: 300 };
    if (n === 9) return xf === 0 ? { target: 0.005, seconds: 5 } : { target: 0.01, seconds: 15 };
    return { target: n === 64 ? 0.04 : 0.02, seconds: 60 };
  },
  'one-link': () => ({ target: 0.002, seconds: 120 }),
  thirring: ({ n }) => ({ target: n === 16 ? 0.01 : 0.005, seconds: 120 }),
  'bose-gas': () => ({ target: 0.003, seconds: 120 }),
  stephanov: ({ n }) => ({ target: n === 2 ? 0.01 : 0.03, seconds: 120 }),
};

export const isLarge = ({ model, params }) => model === 'stephanov' && params.n > 4;

export default function exact() {
  return accuracyTable(
    EXACT_ROWS.filter((row) => !isLarge(row)).map((row) => ({ ...row, ...GOALS[row.model](row.params) })),
  );
}
