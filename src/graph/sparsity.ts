import type { Expressions, Id } from './expressions';

/** A row with more entries than this makes a matrix dense for our purposes. */
const WIDEST_ROW = 96;

/** For each output, the entries of the input `array` on which it depends; nothing if some output depends on many. */
export function sparsityOf(expressions: Expressions, outputs: Id[], array: string): number[][] | undefined {
  const needed = expressions.needed(outputs);
  const none: number[] = [];
  const reach: number[][] = [];
  for (const [id, expression] of expressions.list.entries()) {
    reach[id] = none;
    if (!needed[id]) continue;
    if (expression.kind === 'input' && expression.array === array) reach[id] = [expression.index];
    const parts = expression.operands.map((operand) => reach[operand]).filter((part) => part !== none);
    if (parts.length > 0) reach[id] = parts.length === 1 ? parts[0] : [...new Set(parts.flat())];
    if (reach[id].length > WIDEST_ROW) return undefined;
  }
  return outputs.map((id) => reach[id]);
}
