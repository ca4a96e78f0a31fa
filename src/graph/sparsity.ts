import type { Expression, Expressions, Id } from './expressions';
import { type ProductShape, productShape, termsOf } from './matrices';

/** A row with more entries than this makes a matrix dense for our purposes. */
const WIDEST_ROW = 96;

function shapeOf(call: Expression): ProductShape | undefined {
  return call.kind === 'call' ? productShape(call.routine) : undefined;
}

/** An entry of a product reads only one row and one column. */
function sourcesOf({ list }: Expressions, expression: Expression): Id[] {
  const call = list[expression.operands[0]];
  const shape = expression.kind === 'result' && shapeOf(call);
  return shape ? termsOf(call.operands, shape, expression.index).flat() : expression.operands;
}

/** For each output, the entries of the input `array` on which it depends; nothing if some output depends on many. */
export function sparsityOf(expressions: Expressions, outputs: Id[], array: string): number[][] | undefined {
  const needed = expressions.needed(outputs);
  const none: number[] = [];
  const reach: number[][] = [];
  for (const [id, expression] of expressions.list.entries()) {
    reach[id] = none;
    if (!needed[id]) continue;
    if (expression.kind === 'input' && expression.array === array) reach[id] = [expression.index];
    if (shapeOf(expression)) continue;
    const parts = sourcesOf(expressions, expression)
      .map((operand) => reach[operand])
      .filter((part) => part !== none);
    if (parts.length > 0) reach[id] = parts.length === 1 ? parts[0] : [...new Set(parts.flat())];
    if (reach[id].length > WIDEST_ROW) return undefined;
  }
  return outputs.map((id) => reach[id]);
}
