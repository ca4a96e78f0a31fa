import { type Expressions, type Id, Kind } from '../graph/expressions';

/** Roughly the complex operations that cost as much as storing a value and loading it again, by where it is kept. */
const WORTH_SAVING = { cache: 3, memory: 19 };

export type Residence = keyof typeof WORTH_SAVING;

function ownCost(expressions: Expressions, id: Id): number {
  const kind = expressions.kindOf(id);
  if (kind === Kind.Sum) return expressions.countOf(id) / 2;
  // Only a reciprocal, which has one operand, has a negative power.
  if (kind === Kind.Product) return expressions.countOf(id) + (expressions.weightOf(id) < 0 ? 4 : 0);
  return kind === Kind.Apply || kind === Kind.Call ? 20 : 0;
}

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
    if (isLinear[id] || cost[id] < WORTH_SAVING[residence]) return;
    residuals.add(expressions.kindOf(id) === Kind.Conjugate ? expressions.operandOf(id) : id);
  };
  for (let id = 0; id < needed.length; id++) {
    if (!needed[id]) continue;
    const count = expressions.countOf(id);
    cost[id] = ownCost(expressions, id);
    if (expressions.kindOf(id) === Kind.Input) isLinear[id] = +linear.includes(expressions.nameOf(id));
    for (let k = 0; k < count; k++) {
      cost[id] += cost[expressions.operandOf(id, k)];
      isLinear[id] |= isLinear[expressions.operandOf(id, k)];
    }
    if (isLinear[id]) for (let k = 0; k < count; k++) consider(expressions.operandOf(id, k));
  }
  derivatives.forEach(consider);
  return [...residuals].sort((a, b) => a - b);
}
