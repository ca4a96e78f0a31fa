import { inspect } from 'node:util';
import type { Result } from '../run/result';
import { formatReal } from '../stats/format';
import type { Exploration } from './explore/exploration';
import { saddleRows } from './saddles-text';
import { formatCount, formatHeading, table } from './table';
import { estimateCell, exactCells, rowsOf, warningLines } from './text';

const SHOWN_ROWS = 20;

/**
 * Has `console.log`, and so the last value of a notebook's cell, show a value as `format` lays it out. The hook is
 * not enumerable, so the value stays plain data: JSON, spreading, cloning and comparison do not see it.
 */
export function inspectedAs<Value extends object>(value: Value, format: (value: Value) => string): Value {
  return Object.defineProperty(value, inspect.custom, { value: () => format(value), configurable: true });
}

/** A result then prints as a few lines, and not as the thousands of numbers in its settings. */
export function compactResult(result: Result): Result {
  return inspectedAs(result, formatBrief);
}

export function compactExploration(exploration: Exploration): Exploration {
  compactResult(exploration.result);
  return inspectedAs(exploration, ({ result, saddles }) =>
    [formatBrief(result), ...(saddles ? table(saddleRows(saddles, result.fields), '  ') : [])].join('\n'),
  );
}

export function formatBrief(result: Result): string {
  const rows = rowsOf(result);
  const cells = rows.slice(0, SHOWN_ROWS).map((row) => {
    const [exact, distance] = exactCells(row);
    return [row.name, estimateCell(row), exact && `exact ${exact.trim()}`, distance];
  });
  const phase = formatReal(result.averagePhase, result.averagePhaseError);
  const verdict = result.reliable ? 'reliable' : 'NOT RELIABLE';
  return [
    formatHeading(result),
    ...table(cells, '  '),
    ...(rows.length > SHOWN_ROWS ? [`  … and ${rows.length - SHOWN_ROWS} more`] : []),
    `  ${verdict}; average phase ${phase}, ${formatCount(result.effectiveSamples)} effective samples`,
    ...result.warnings.flatMap((warning) => warningLines(warning)),
  ].join('\n');
}
