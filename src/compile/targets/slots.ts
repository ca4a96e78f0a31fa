import { type Local, localsOf, type Procedure, type Statement } from '../code';

export interface Slots {
  /** The slot of each local. Parameters keep their numbers. */
  slotOf: number[];
  types: ('i32' | 'v128')[];
}

/**
 * Lets locals whose lives do not overlap share a WebAssembly local. V8 refuses a function with more than 50,000,
 * zeroes them all on each unoptimised call, and copies its table of them at every branch that it compiles.
 */
export function assignSlots({ locals, parameterCount, body }: Procedure): Slots {
  const slotOf: number[] = Array.from({ length: parameterCount }, (_, index) => index);
  const types: Slots['types'] = slotOf.map(() => 'i32');
  const free = { i32: [] as number[], v128: [] as number[] };

  function visit(block: Statement[]): void {
    // A use inside a loop counts as a use by the whole loop, since the next turn needs the value again.
    const lastUse = new Map<Local, Statement>();
    const note = (inner: Statement, outer: Statement): void => {
      for (const local of localsOf(inner)) lastUse.set(local, outer);
      if ('body' in inner) for (const statement of inner.body) note(statement, outer);
    };
    for (const statement of block) note(statement, statement);

    const endingAt = new Map<Statement | undefined, number[]>();
    for (const statement of block) {
      for (const local of localsOf(statement)) {
        if (slotOf[local] !== undefined) continue;
        const type = locals[local] === 'int' ? 'i32' : 'v128';
        slotOf[local] = free[type].pop() ?? types.push(type) - 1;
        const end = lastUse.get(local);
        if (!endingAt.get(end)?.push(slotOf[local])) endingAt.set(end, [slotOf[local]]);
      }
      if ('body' in statement) visit(statement.body);
      for (const slot of endingAt.get(statement) ?? []) free[types[slot]].push(slot);
    }
  }

  visit(body);
  return { slotOf, types };
}
