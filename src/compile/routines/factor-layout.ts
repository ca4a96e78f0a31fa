/**
 * A factor L D Lᵀ as the kernel reads it: two sweeps, one forward and one back. A sweep goes through the rows in
 * order, and sets x ← scale · x − Σ weight · (x of an earlier row).
 *
 * The block is made of 8-byte words, each a double or an int. A `slot` is a variable's offset in the vector, in bytes.
 * It starts with its form, and then for each sweep three offsets: its start, that of its row groups, and its end.
 */
import type { SparseFactor } from '../../linear/factor';

export const WORD = 8;

export enum Form {
  /** Single rows, and then groups of rows that share their loads. */
  General,
  /** A row needs only the one before it. Two rows a record: both slots, both scales, both weights, their product. */
  Chain,
  /** A row needs only the two before it. Each record: slot, scale, weights of the last row and the one before. */
  Ladder,
}

export const RECORD_WORDS = { [Form.Chain]: 7, [Form.Ladder]: 4 } as const;

export type Use = 'complex' | 'real';

/** Rows in a group. Eight sums at once hide the latency of two fused multiply-add units. */
export const GROUP_ROWS: Record<Use, number> = { complex: 4, real: 8 };

interface Row {
  slot: number;
  scale: number;
  /** The earlier rows that it needs, by their places in the sweep, ascending. */
  sources: number[];
  weights: number[];
}

class Words {
  length = 0;
  private doubles = new Float64Array(64);
  private ints = new Int32Array(this.doubles.buffer);

  double(value: number): void {
    const index = this.reserve();
    this.doubles[index] = value;
  }

  int(value: number, index = this.reserve()): void {
    this.ints[2 * index] = value;
  }

  bytes(): Uint8Array {
    return new Uint8Array(this.doubles.buffer.slice(0, WORD * this.length));
  }

  private reserve(): number {
    if (this.length === this.doubles.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.doubles);
      [this.doubles, this.ints] = [larger, new Int32Array(larger.buffer)];
    }
    return this.length++;
  }
}

/**
 * A block for `solveFactor` ('complex'), or for `whiten` and `unwhiten` ('real'), to be copied to any address that is
 * a multiple of 8. Its length depends on the factor's pattern, and not on its values.
 */
export function packFactor(factor: SparseFactor, lanes: number, use: Use): Uint8Array {
  const sweeps = sweepsOf(factor, (use === 'complex' ? 16 : 8) * lanes, use);
  const form = use === 'complex' ? formOf(factor) : Form.General;
  const words = new Words();
  for (const value of [form, 0, 0, 0, 0, 0, 0]) words.int(value);
  sweeps.forEach((rows, sweep) => {
    const mark = (place: number): void => words.int(WORD * words.length, 1 + 3 * sweep + place);
    const height = GROUP_ROWS[use];
    const singles = form === Form.General ? countSingles(rows, height) : rows.length;
    mark(0);
    if (form === Form.Chain) packChain(words, rows);
    else if (form === Form.Ladder) packLadder(words, rows);
    else for (let first = 0; first < singles; first++) packGroup(words, rows, first, 1);
    mark(1);
    for (let first = singles; first < rows.length; first += height) packGroup(words, rows, first, height);
    mark(2);
  });
  return words.bytes();
}

/** L⁻¹ and L⁻ᵀ D⁻¹ for a solve; D^(−1/2) L⁻¹ and its transpose otherwise. */
function sweepsOf(factor: SparseFactor, slotBytes: number, use: Use): Row[][] {
  const { order, rowStart, columns, values, diagonal } = factor;
  const last = order.length - 1;
  const rowsWith = (power: number): Row[] =>
    Array.from(order, (variable, i) => ({
      slot: variable * slotBytes,
      scale: diagonal[i] ** power,
      sources: [],
      weights: [],
    }));
  const [forward, backward] = (use === 'complex' ? [0, -1] : [-0.5, -0.5]).map(rowsWith);
  for (let i = last; i >= 0; i--) {
    for (let entry = rowStart[i]; entry < rowStart[i + 1]; entry++) {
      const j = columns[entry];
      forward[i].sources.push(j);
      forward[i].weights.push((values[entry] * forward[i].scale) / forward[j].scale);
      backward[j].sources.push(last - i);
      backward[j].weights.push(values[entry]);
    }
  }
  return [forward, backward.reverse()];
}

function formOf({ order, rowStart, columns }: SparseFactor): Form {
  let halfWidth = 0;
  for (let i = 0; i < order.length; i++) {
    if (rowStart[i] < rowStart[i + 1]) halfWidth = Math.max(halfWidth, i - columns[rowStart[i]]);
  }
  return halfWidth <= 1 ? Form.Chain : halfWidth === 2 ? Form.Ladder : Form.General;
}

function weightOf({ sources, weights }: Row, source: number): number {
  return weights[sources.lastIndexOf(source)] ?? 0;
}

function packChain(words: Words, rows: Row[]): void {
  const weight = (i: number): number => (i < 0 ? 0 : weightOf(rows[i], i - 1));
  // With an odd count, the first row is paired with itself, and its second result overwrites the first.
  for (let i = -(rows.length % 2); i < rows.length; i += 2) {
    const pair = [rows[Math.max(i, 0)], rows[i + 1]];
    for (const { slot } of pair) words.int(slot);
    for (const { scale } of pair) words.double(scale);
    for (const value of [weight(i), weight(i + 1), weight(i) * weight(i + 1)]) words.double(value);
  }
}

function packLadder(words: Words, rows: Row[]): void {
  rows.forEach((row, i) => {
    words.int(row.slot);
    for (const value of [row.scale, weightOf(row, i - 1), weightOf(row, i - 2)]) words.double(value);
  });
}

/** The rows before a group that any of its rows needs, oldest first, since the newest may still be on their way. */
function sourcesOf(rows: Row[], first: number, height: number): number[] {
  let union: number[] = [];
  for (const { sources } of rows.slice(first, first + height)) {
    const merged: number[] = [];
    for (let a = 0, b = 0; ;) {
      const old = a < union.length ? union[a] : first;
      const own = b < sources.length ? sources[b] : first;
      if (old >= first && own >= first) break;
      merged.push(Math.min(old, own));
      if (old <= own) a++;
      if (own <= old) b++;
    }
    union = merged;
  }
  return union;
}

/** Where to change from single rows to groups, which pay when rows have sources in common. Costs are in cycles. */
function countSingles(rows: Row[], height: number): number {
  let [best, saving, bestSaving] = [rows.length, 0, 0];
  for (let first = rows.length - height; first >= 0; first -= height) {
    for (const { weights } of rows.slice(first, first + height)) saving += 5 + 3 * weights.length;
    saving -= 4 * height + 5 * sourcesOf(rows, first, height).length;
    if (saving > bestSaving) [best, bestSaving] = [first, saving];
  }
  return best;
}

/** Words before a group's sources. */
export function groupHeaderWords(height: number): number {
  return 1 + 2 * height + (height * (height - 1)) / 2;
}

/**
 * The group's length in bytes; its rows' slots; their scales; the weights among them, row by row; and for each
 * source, its slot and its weight in each row.
 */
function packGroup(words: Words, rows: Row[], first: number, height: number): void {
  const group = rows.slice(first, first + height);
  const sources = sourcesOf(rows, first, height);
  words.int(WORD * (groupHeaderWords(height) + sources.length * (1 + height)));
  for (const { slot } of group) words.int(slot);
  for (const { scale } of group) words.double(scale);
  group.forEach((row, i) => {
    for (let j = 0; j < i; j++) words.double(weightOf(row, first + j));
  });
  const next = new Int32Array(height);
  for (const source of sources) {
    words.int(rows[source].slot);
    for (let i = 0; i < height; i++)
      words.double(group[i].sources[next[i]] === source ? group[i].weights[next[i]++] : 0);
  }
}
