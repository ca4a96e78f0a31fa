import { type Expressions, type Id, Kind } from './expressions';
import { productShape, termsOf } from './matrices';
import { IntList } from './sequences';

/** A row with more entries than this makes a matrix dense for our purposes. */
const WIDEST_ROW = 96;

/** For each output, the entries of the input `array` on which it depends; nothing if some output depends on many. */
export function sparsityOf(expressions: Expressions, outputs: Id[], array: string): number[][] | undefined {
  const needed = expressions.needed(outputs);
  /** The inputs that each expression reaches lie between its start and its end. */
  const reached = new IntList();
  const [starts, ends, lastUser] = [0, 0, -1].map((value) => new Int32Array(needed.length).fill(value));
  const products = new Map<Id, (result: number) => Id[]>();
  const include = (id: Id, source: Id): void => {
    for (let k = starts[source]; k < ends[source]; k++) {
      const input = reached.data[k];
      if (lastUser[input] !== id) reached.push(input);
      lastUser[input] = id;
    }
  };

  for (let id = 0; id < needed.length; id++) {
    if (!needed[id]) continue;
    const kind = expressions.kindOf(id);
    const shape = kind === Kind.Call && productShape(expressions.nameOf(id));
    const sourcesOf = kind === Kind.Result && products.get(expressions.operandOf(id));
    starts[id] = reached.length;
    if (shape) {
      // An entry of a product reads only one row and one column.
      const operands = expressions.operandsOf(id);
      products.set(id, (result) => termsOf(operands, shape, result).flat());
    } else if (sourcesOf) for (const source of sourcesOf(expressions.indexOf(id))) include(id, source);
    else if (expressions.isInput(id, array)) reached.push(id);
    else for (let k = 0; k < expressions.countOf(id); k++) include(id, expressions.operandOf(id, k));
    ends[id] = reached.length;
    if (ends[id] - starts[id] > WIDEST_ROW) return undefined;
  }
  return outputs.map((id) =>
    Array.from(reached.data.subarray(starts[id], ends[id]), (input) => expressions.indexOf(input)),
  );
}
