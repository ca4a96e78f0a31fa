// A Chebyshev series in sparse matrices, times a real vector. The host writes Clenshaw's recurrence as a list of passes.
import type { Series } from '../../linear/series';
import type { SparseMatrix } from '../../linear/sparse';
import { Builder } from '../builder';
import type { Procedure } from '../code';
import type { MemoryPlan } from '../memory';
import type { Int } from '../values';

/** A row of a matrix starts with its own length in bytes. Each entry is the offset of its operand, and then its value. */
const ROW = { header: 8, entry: 16, value: 8 };
/** A pass sets target ← α × matrix × operand + β × target + γ × source. These are the places of its fields. */
const PASS = { matrix: 0, operand: 4, target: 8, source: 12, alpha: 16, beta: 24, gamma: 32, bytes: 40 };
/** Before the passes stand their length in bytes, and the work array that holds the result. */
const HEADER = { length: 0, result: 4, bytes: 8 };
/** Real vectors of work, the first of which gets the operand. */
const WORK_ARRAYS = 4;

/** Complex vectors that `series` overwrites after its operands. */
export function seriesScratch(size: number): number {
  return (WORK_ARRAYS * size) / 2;
}

interface Pass extends Record<'operand' | 'target' | 'source' | 'alpha' | 'beta' | 'gamma', number> {
  matrix: SparseMatrix;
}

function passesOf({ a, b, coefficients, isTransposed }: Series): Pass[] {
  const only = { source: 0, alpha: 1, beta: 0, gamma: 0 };
  const source = isTransposed ? 0 : 1;
  const none = a.map(() => ({ columns: [], values: [] }));
  // b_k = c_k source + 2 A b_{k+1} − b_{k+2} takes the place of b_{k+2}. The last has no factor of 2.
  const recurrence = coefficients
    .map((gamma, k) => ({
      matrix: k === coefficients.length - 1 ? none : a,
      ...{ operand: 2 + ((k + 1) % 2), target: 2 + (k % 2), source, alpha: k === 0 ? 1 : 2, beta: -1, gamma },
    }))
    .reverse();
  return isTransposed
    ? [...recurrence, { ...only, matrix: b, operand: 2, target: 1 }]
    : [{ ...only, matrix: b, operand: 0, target: 1 }, ...recurrence];
}

/** Puts each series in memory, and gives the address of a table of their addresses. They share their matrices. */
export function packSeries(all: Series[], memory: MemoryPlan, lanes: number): number {
  const addresses = new Map<SparseMatrix, number>();
  const pack = (series: Series): number => {
    const [passes, arrayBytes] = [passesOf(series), 8 * lanes * series.a.length];
    const packed = new DataView(new ArrayBuffer(HEADER.bytes + PASS.bytes * passes.length));
    packed.setInt32(HEADER.length, packed.byteLength, true);
    packed.setInt32(HEADER.result, passes[passes.length - 1].target * arrayBytes, true);
    passes.forEach((pass, k) => {
      const at = HEADER.bytes + k * PASS.bytes;
      const key = pass.matrix.some(({ columns }) => columns.length > 0) ? pass.matrix : NO_ENTRIES;
      if (!addresses.has(key)) addresses.set(key, memory.table(packedMatrix(pass.matrix, lanes)));
      packed.setInt32(at + PASS.matrix, addresses.get(key) as number, true);
      for (const array of ['operand', 'target', 'source'] as const)
        packed.setInt32(at + PASS[array], pass[array] * arrayBytes, true);
      for (const factor of ['alpha', 'beta', 'gamma'] as const)
        packed.setFloat64(at + PASS[factor], pass[factor], true);
    });
    return memory.table(packed);
  };
  return memory.table(Int32Array.from(all, pack));
}

const NO_ENTRIES: SparseMatrix = [];

/** A kernel is set up anew for each θ, with the same matrices. */
const PACKED = new WeakMap<SparseMatrix, { lanes: number; packed: DataView }>();

function packedMatrix(matrix: SparseMatrix, lanes: number): DataView {
  const known = PACKED.get(matrix);
  const packed = known?.lanes === lanes ? known.packed : packMatrix(matrix, lanes);
  PACKED.set(matrix, { lanes, packed });
  return packed;
}

function packMatrix(matrix: SparseMatrix, lanes: number): DataView {
  const lengths = matrix.map(({ columns }) => ROW.header + ROW.entry * columns.length);
  const packed = new DataView(new ArrayBuffer(lengths.reduce((sum, length) => sum + length, 0)));
  let row = 0;
  matrix.forEach(({ columns, values }, i) => {
    packed.setInt32(row, lengths[i], true);
    columns.forEach((column, k) => {
      const entry = row + ROW.header + k * ROW.entry;
      packed.setInt32(entry, 8 * lanes * column, true);
      packed.setFloat64(entry + ROW.value, values[k], true);
    });
    row += lengths[i];
  });
  return packed;
}

/** `series(packed, size, vector)`: v ← M Re v, in place on complex vectors. */
export function series(lanes: number): Procedure {
  return Builder.procedure({ name: 'series', lanes, parameterCount: 3 }, (code, [packed, size, vector]) => {
    const { vectorBytes } = code;
    const arrayBytes = size.mul(vectorBytes);
    const work = vector.add(arrayBytes.mul(2));
    const forEachEntry = (write: (offset: Int) => void): void => code.loop(0, arrayBytes, write, vectorBytes);

    // What an earlier call left may not be finite, so it is not enough to multiply it by zero.
    forEachEntry((offset) => {
      code.store(work.add(offset), code.load(vector.add(offset.mul(2))));
      for (let array = 1; array < WORK_ARRAYS; array++) code.store(work.add(arrayBytes.mul(array)).add(offset), 0);
    });
    const writePass = (pass: Int): void => {
      const [operand, target, source] = [PASS.operand, PASS.target, PASS.source].map((at) =>
        code.pointer(work.add(code.loadInt(pass.add(at)))),
      );
      const [alpha, beta, gamma] = [PASS.alpha, PASS.beta, PASS.gamma].map((at) => code.broadcast(pass.add(at)));
      const next = code.intVariable(code.loadInt(pass.add(PASS.matrix)));
      forEachEntry((offset) => {
        const [row, sum] = [next.get(), code.variable(0)];
        const end = row.add(code.loadInt(row));
        const addEntry = (entry: Int): void =>
          sum.set(sum.get().add(code.broadcast(entry.add(ROW.value)).mul(code.load(operand.add(code.loadInt(entry))))));
        code.loop(row.add(ROW.header), end, addEntry, ROW.entry);
        const rest = beta.mul(code.load(target.add(offset))).add(gamma.mul(code.load(source.add(offset))));
        code.store(target.add(offset), alpha.mul(sum.get()).add(rest));
        next.set(end);
      });
    };
    code.loop(packed.add(HEADER.bytes), packed.add(code.loadInt(packed.add(HEADER.length))), writePass, PASS.bytes);

    const result = work.add(code.loadInt(packed.add(HEADER.result)));
    forEachEntry((offset) => {
      code.store(vector.add(offset.mul(2)), code.load(result.add(offset)));
      code.store(vector.add(offset.mul(2)).add(vectorBytes), 0);
    });
  });
}
