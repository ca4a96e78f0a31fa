import type { Expressions, Id } from '../graph/expressions';

/** Roughly the complex operations that cost as much as storing a value and loading it again, by where it is kept. */
const WORTH_SAVING = { cache: 3, memory: 19 };

export type Residence = keyof typeof WORTH_SAVING;

/**
 * Chooses what a forward step should leave in memory for its derivatives.
 *
 * The candidates are the values that do not depend on the `linear` input arrays, and that the derivatives read.
 * Those that are cheap to compute again from the step's inputs are not saved.
 */
export function chooseResiduals(
  expressions: Expressions,
  derivatives: Id[],
  linear: string[],
  residence: Residence,
): Id[] {
  const needed = expressions.needed(derivatives);
  const isLinear = new Uint8Array(needed.length);
  const cost = new Float64Array(needed.length);
  const residuals = new Set<Id>();
  const consider = (id: Id): void => {
    const { kind, operands } = expressions.list[id];
    if (isLinear[id] || cost[id] < WORTH_SAVING[residence]) return;

    residuals.add(kind === 'conjugate' ? operands[0] : id);
  };
  expressions.list.forEach((expression, id) => {
    if (!needed[id]) return;
    const { kind, operands } = expression;
    const own = {
      input: 0,
      conjugate: 0,
      sum: operands.length / 2,
      product: operands.length,
      apply: 20,
      call: 20,
      result: 0,
    };
    const divides = expression.kind === 'product' && expression.powers.some((power) => power < 0);
    cost[id] = operands.reduce((sum, operand) => sum + cost[operand], own[kind] + (divides ? 4 : 0));
    isLinear[id] = +(expression.kind === 'input'
      ? linear.includes(expression.array)
      : operands.some((operand) => isLinear[operand]));
    if (isLinear[id]) operands.forEach(consider);
  });
  derivatives.forEach(consider);
  return [...residuals].sort((a, b) => a - b);
}
