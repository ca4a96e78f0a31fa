import type { Expressions } from '../graph/expressions';
import { append, type RoutineCall, type Schedule } from './statements';
import { type Instance, instanceOf } from './templates';

/** More kinds of constants, or more stretches of regular addresses, than this are read from a table instead. */
const MOST_VARIANTS = 4;

/**
 * Statements of one shape, run in order. In a `regular` loop every address advances by a fixed stride and the
 * constants are the same throughout; any other reads its addresses, and the constants that vary, from a table.
 */
export interface Loop {
  instances: Instance[];
  regular: boolean;
}

/** Rolls a block's statements up into loops, in an order in which they can run. */
export function findLoops(expressions: Expressions, { statements, calls, homes }: Schedule): (Loop | RoutineCall)[] {
  const levels: { shapes: Map<string, Instance[]>; calls: RoutineCall[] }[] = [];
  const at = (level: number): (typeof levels)[number] => (levels[level] ??= { shapes: new Map(), calls: [] });
  const timesUsed = new Map<string, number>();
  for (const call of calls) at(call.level).calls.push(call);
  for (const statement of statements) {
    const instance = instanceOf(statement, expressions, homes);
    const { shapes } = at(statement.level);
    const twin = shapes.get(instance.shape)?.[0];
    if (!twin) timesUsed.set(instance.shape, (timesUsed.get(instance.shape) ?? 0) + 1);
    append(shapes, instance.shape, twin ? { ...instance, shape: twin.shape, steps: twin.steps } : instance);
  }
  return levels.flatMap(({ shapes, calls }) => [
    ...calls,
    // A shape that recurs on many levels is a recurrence; its tables share one procedure, and the code stays short.
    ...[...shapes].flatMap(([shape, instances]) =>
      (timesUsed.get(shape) as number) > MOST_VARIANTS
        ? [{ instances, regular: false }]
        : split(instances, expressions),
    ),
  ]);
}

function split(instances: Instance[], expressions: Expressions): Loop[] {
  instances.sort((a, b) => compare(a, b));
  const variants = new Map<string, Instance[]>();
  for (const instance of instances) {
    append(variants, instance.constants.map((value) => expressions.keyOf(value)).join(), instance);
    if (variants.size > MOST_VARIANTS) return [{ instances, regular: false }];
  }
  return [...variants.values()].flatMap((variant): Loop[] => {
    const stretches = regularStretches(variant);
    if (stretches.length > MOST_VARIANTS) return [{ instances: variant, regular: false }];
    return stretches.map((stretch) => ({ instances: stretch, regular: true }));
  });
}

/** By where they write, and then by where they read. */
function compare({ places: a }: Instance, { places: b }: Instance): number {
  for (let k = a.length - 1; k >= 0; k--) if (a[k].index !== b[k].index) return a[k].index - b[k].index;
  return 0;
}

function regularStretches(instances: Instance[]): Instance[][] {
  const stretches: Instance[][] = [];
  const continues = (i: number): boolean =>
    i < instances.length &&
    instances[i].places.every(
      ({ index }, k) => index === 2 * instances[i - 1].places[k].index - instances[i - 2].places[k].index,
    );
  for (let start = 0, end = 1; start < instances.length; start = end++) {
    // Any two instances make a stretch, so a pair is not taken from the head of a longer one.
    if (continues(start + 2) || !continues(start + 3)) end = start + 2;
    while (end - start >= 2 && continues(end)) end++;
    stretches.push(instances.slice(start, end));
  }
  return stretches;
}
