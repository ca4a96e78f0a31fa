import { Draft } from './draft';
import { costOf, type Plan } from './plan';
import type { Slots, View } from './view';

/** The quick way is tried only where it costs at most this share, since its work is lost whenever it fails. */
const WORTH_TRYING = 0.7;

/** Where a draft leaves what it finds. Only the quick way has `watched`: see `Fallback`. */
export interface Targets {
  results: View;
  watched?: View;
}

interface Task {
  /** These hold the operands so far. */
  own: Slots;
  /** The numbers of the operands and of the results, in the order of their slots. */
  inputs: number[];
  results: number[];
  mayBeQuick: boolean;
}

/** The plan of work that `write` can do in two ways: safely, or quickly and under watch. */
export function guardedPlan(
  { own, inputs, results: numbers, mayBeQuick }: Task,
  write: (draft: Draft, room: Slots, targets: Targets) => void,
): Plan {
  const [results, watched, retried] = [numbers.length, 3, numbers.length].map((length) => own.list(length));
  const ends = {
    inputs: new Map(inputs.map((operand, slot) => [operand, slot])),
    outputs: new Map(numbers.map((result, k) => [result, results.at(0, k)])),
    ownSlots: own.end,
  };
  const drafted = (targets: Targets): Draft => {
    const draft = new Draft(own.end);
    if (targets.watched) draft.fill(watched, 0);
    draft.withRoom((room) => write(draft, room, targets));
    return draft;
  };
  if (mayBeQuick) {
    const [quick, safe] = [drafted({ results, watched }), drafted({ results: retried })];
    if (costOf(quick.instructions) <= WORTH_TRYING * costOf(safe.instructions)) {
      const fallback = { watched, instructions: safe.instructions, results, retried };
      return { ...ends, slots: Math.max(quick.end, safe.end), instructions: quick.instructions, fallback };
    }
  }
  const { instructions, end } = drafted({ results });
  return { ...ends, slots: end, instructions };
}
