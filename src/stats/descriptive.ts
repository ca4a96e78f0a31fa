// Plain arithmetic on lists of numbers.
export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1) + 0.5)];
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** A standard deviation that outliers do not inflate. */
export function spread(values: ArrayLike<number>): number {
  return (quantile(values, 0.75) - quantile(values, 0.25)) / 1.35;
}

/** The `spread` of n normal values is as precise as the standard deviation of this share of them. */
export const SPREAD_EFFICIENCY = 0.37;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** The first item with the least score. */
export function leastBy<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  return items.reduce((leader, item) => (score(item) < score(leader) ? item : leader));
}

/** One column of a table whose rows are `width` long. */
export function columnOf(table: Float64Array, width: number, column: number): Float64Array {
  const values = new Float64Array(table.length / width);
  for (let row = 0; row < values.length; row++) values[row] = table[row * width + column];
  return values;
}

/** That column of each table, end to end. */
export function pooledColumn(tables: Float64Array[], width: number, column: number): Float64Array {
  const length = tables[0].length / width;
  const values = new Float64Array(tables.length * length);
  tables.forEach((table, k) => values.set(columnOf(table, width, column), k * length));
  return values;
}

export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  let [aa, ab, bb] = [0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    aa += (a[i] - meanA) ** 2;
    ab += (a[i] - meanA) * (b[i] - meanB);
    bb += (b[i] - meanB) ** 2;
  }
  return ab / Math.sqrt(aa * bb);
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function norm(vector: Float64Array): number {
  return Math.sqrt(vector.reduce((sum, entry) => sum + entry * entry, 0));
}

/** log Σ exp, without overflow. */
export function logSum(logValues: readonly number[]): number {
  const highest = logValues.reduce((most, value) => Math.max(most, value), -Infinity);
  return Number.isFinite(highest)
    ? highest + Math.log(logValues.reduce((sum, value) => sum + Math.exp(value - highest), 0))
    : highest;
}
