// Plans for matrices that are taken to be full.
import { Draft, stepsIn } from './draft';
import type { Plan } from './plan';
import { Slots } from './view';

/** Operands and results go row by row, the left factor first. */
export function productPlan(rows: number, inner: number, columns: number): Plan {
  const slots = new Slots();
  const [left, right, target] = [slots.matrix(rows, inner), slots.matrix(inner, columns), slots.matrix(rows, columns)];
  const draft = new Draft(slots.end);
  draft.multiply(target, left, right);
  return finished(draft, slots, [...left.slots(), ...right.slots()], target.slots());
}

/** The inverse, in place, and then log det: Gauss–Jordan with partial pivoting. */
export function inversePlan(size: number): Plan {
  const slots = new Slots();
  const [matrix, logDeterminant] = [slots.matrix(size, size), slots.list(1)];
  const draft = new Draft(slots.end);
  draft.withRoom((room) => {
    const steps = stepsIn(room, size);
    draft.sweep(matrix, size, steps);
    // Exchanging rows of a matrix exchanges columns of its inverse.
    draft.exchange(matrix.transposed, steps, { undoes: true });
    draft.add({ kind: 'logProduct', target: logDeterminant, source: steps.columnsFrom(1), sign: 1 });
  });
  return finished(draft, slots, matrix.slots(), [...matrix.slots(), logDeterminant.start]);
}

function finished({ instructions, end }: Draft, own: Slots, inputs: number[], outputs: number[]): Plan {
  return {
    inputs: new Map(inputs.entries()),
    outputs: new Map(outputs.entries()),
    ownSlots: own.end,
    slots: end,
    instructions,
  };
}
