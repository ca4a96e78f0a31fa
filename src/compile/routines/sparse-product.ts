import type { SparseMatrix } from '../../linear/sparse';
import { Builder } from '../builder';
import type { Procedure } from '../code';

/** A packed row starts with its own length in bytes. Each entry is the offset of its operand, and then its value. */
const [HEADER_BYTES, ENTRY_BYTES, VALUE_AT] = [8, 16, 8];

export function packSparse(matrix: SparseMatrix, lanes: number): DataView {
  const lengths = matrix.map(({ columns }) => HEADER_BYTES + ENTRY_BYTES * columns.length);
  const packed = new DataView(new ArrayBuffer(lengths.reduce((sum, length) => sum + length, 0)));
  let row = 0;
  matrix.forEach(({ columns, values }, i) => {
    packed.setInt32(row, lengths[i], true);
    columns.forEach((column, k) => {
      const entry = row + HEADER_BYTES + k * ENTRY_BYTES;
      packed.setInt32(entry, 16 * lanes * column, true);
      packed.setFloat64(entry + VALUE_AT, values[k], true);
    });
    row += lengths[i];
  });
  return packed;
}

/** `sparseProduct(matrix, results, operands)`: a packed real matrix times complex vectors, which follow the results. */
export function sparseProduct(lanes: number): Procedure {
  const signature = { name: 'sparseProduct', lanes, parameterCount: 3 };
  return Builder.procedure(signature, (code, [matrix, results, operands]) => {
    const parts = [0, code.vectorBytes];
    const next = code.intVariable(matrix);
    code.loop(
      results,
      operands,
      (result) => {
        const row = next.get();
        const end = row.add(code.loadInt(row));
        const sums = parts.map(() => code.variable(0));
        code.loop(
          row.add(HEADER_BYTES),
          end,
          (entry) => {
            const [operand, value] = [operands.add(code.loadInt(entry)), code.broadcast(entry.add(VALUE_AT))];
            sums.forEach((sum, part) => sum.set(sum.get().add(value.mul(code.load(operand.add(parts[part]))))));
          },
          ENTRY_BYTES,
        );
        sums.forEach((sum, part) => code.store(result.add(parts[part]), sum.get()));
        next.set(end);
      },
      2 * code.vectorBytes,
    );
  });
}
