// A chain's factor, with a few evenly spaced variables put last. These anchors then stand for its longest waves.
import { SymmetricBand } from './band';
import { type FactorRow, factorFromRows, halfWidthOfFactor, rowsOfFactor, type SparseFactor } from './factor';
import { positionsOf } from './ordering';
import { incompleteFactor, type SparseMatrix } from './sparse';

/** Whether the band is narrow enough for two clusters of anchors, each as wide as it is. */
export function isChain(factor: SparseFactor, anchors: number): boolean {
  const width = halfWidthOfFactor(factor);
  return width > 0 && 2 * width <= anchors && anchors < factor.order.length;
}

/**
 * The same matrix, factored with `count` anchors last. Their clusters cut the chain into pieces, so the factor only
 * doubles in size. One that is no chain, or has its anchors already, is left as it is.
 */
export function withAnchorsLast(factor: SparseFactor, count: number): SparseFactor {
  if (!isChain(factor, count)) return factor;
  const [size, width] = [factor.order.length, halfWidthOfFactor(factor)];
  const clusters = Math.floor(count / width);
  const spacing = (size - width) / (clusters - 1);
  const anchors = new Set(
    Array.from({ length: clusters * width }, (_, k) => Math.round(Math.floor(k / width) * spacing) + (k % width)),
  );
  const order = Int32Array.from([...factor.order.keys()].filter((i) => !anchors.has(i)).concat([...anchors]));

  // With a place for every entry that elimination fills, the incomplete factor is the whole one.
  const [band, positions] = [SymmetricBand.fromFactor(factor), positionsOf(order)];
  const lower: SparseMatrix = Array.from(order, () => ({ columns: [], values: [] }));
  for (let i = 0; i < size; i++) {
    const reach = anchors.has(i) ? Math.ceil(spacing) + width : width;
    for (let j = i; j <= Math.min(i + reach, size - 1); j++) {
      const row = lower[Math.max(positions[i], positions[j])];
      row.columns.push(Math.min(positions[i], positions[j]));
      row.values.push(band.get(i, j));
    }
  }
  const anchored = incompleteFactor(lower, 0, 0);
  return anchored ? { ...anchored, order: order.map((position) => factor.order[position]) } : factor;
}

function keepingColumns({ columns, values }: FactorRow, isKept: (column: number) => boolean): FactorRow {
  return { columns: columns.filter(isKept), values: values.filter((_, k) => isKept(columns[k])) };
}

/**
 * Changes the factor of the last `count` positions, which are numbered from zero for it. As a precision matrix, that
 * is their marginal distribution. The other variables keep theirs, given these.
 */
export function changeLast(
  factor: SparseFactor,
  count: number,
  change: (last: SparseFactor) => SparseFactor,
): SparseFactor {
  const [rows, first] = [rowsOfFactor(factor), factor.order.length - count];
  const own = rows.slice(first).map((row) => {
    const { columns, values } = keepingColumns(row, (column) => column >= first);
    return { columns: columns.map((column) => column - first), values };
  });
  const changed = change(factorFromRows([...own.keys()], own, factor.diagonal.subarray(first)));
  rowsOfFactor(changed).forEach(({ columns, values }, i) => {
    const earlier = keepingColumns(rows[first + i], (column) => column < first);
    rows[first + i] = {
      columns: [...earlier.columns, ...columns.map((column) => column + first)],
      values: [...earlier.values, ...values],
    };
  });
  return factorFromRows(factor.order, rows, [...factor.diagonal.subarray(0, first), ...changed.diagonal]);
}
