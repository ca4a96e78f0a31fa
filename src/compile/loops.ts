import type { Expressions } from '../graph/expressions';
import { IntList } from '../graph/sequences';
import { Instances } from './instances';
import type { RoutineCall, Schedule } from './schedule';
import { type Template, Templates } from './templates';

/** More kinds of constants, or more stretches of regular addresses, than this are read from a table instead. */
const MOST_VARIANTS = 4;

/**
 * Statements of one shape, run in order. In a `regular` loop every address advances by a fixed stride and the
 * constants are the same throughout; any other reads its addresses, and the constants that vary, from a table.
 */
export interface Loop {
  instances: Instances;
  regular: boolean;
}

/** Rolls a block's statements up into loops, in an order in which they can run. */
export function findLoops(expressions: Expressions, plan: Schedule): (Loop | RoutineCall)[] {
  const { statements, calls } = plan;
  const levels: { rows: Map<Template, IntList>; calls: RoutineCall[] }[] = [];
  const at = (level: number): (typeof levels)[number] => (levels[level] ??= { rows: new Map(), calls: [] });
  const [templates, timesUsed] = [new Templates(expressions, plan), new Map<Template, number>()];
  for (const call of calls) at(call.level).calls.push(call);
  for (let statement = 0; statement < statements.count; statement++) {
    const template = templates.read(statement);
    const { rows } = at(plan.levels[statement]);
    let own = rows.get(template);
    if (!own) {
      rows.set(template, (own = new IntList()));
      timesUsed.set(template, (timesUsed.get(template) ?? 0) + 1);
    }
    templates.appendInstance(own);
  }
  return levels.flatMap(({ rows, calls }) => [
    ...calls,
    ...[...rows].flatMap(([template, own]) => {
      const instances = Instances.of(template, own);
      // A shape that recurs on many levels is a recurrence; its tables share one procedure, and the code stays short.
      return (timesUsed.get(template) as number) > MOST_VARIANTS
        ? [{ instances, regular: false }]
        : split(instances.sorted());
    }),
  ]);
}

function split(instances: Instances): Loop[] {
  const variants: number[][] = [];
  for (let row = 0; row < instances.length; row++) {
    let variant = 0;
    while (variant < variants.length && !instances.shareConstants(variants[variant][0], row)) variant++;
    if (variant === MOST_VARIANTS) return [{ instances, regular: false }];
    (variants[variant] ??= []).push(row);
  }
  return variants.flatMap((rows): Loop[] => {
    const variant = instances.pick(rows);
    const stretches = regularStretches(variant);
    return (
      stretches?.map((stretch) => ({ instances: stretch, regular: true })) ?? [{ instances: variant, regular: false }]
    );
  });
}

/** Nothing, if there are too many. */
function regularStretches(instances: Instances): Instances[] | undefined {
  const stretches: Instances[] = [];
  const continues = (row: number): boolean => row < instances.length && instances.continuesStride(row);
  for (let start = 0, end = 1; start < instances.length; start = end++) {
    if (stretches.length === MOST_VARIANTS) return undefined;
    // Any two instances make a stretch, so a pair is not taken from the head of a longer one.
    if (continues(start + 2) || !continues(start + 3)) end = start + 2;
    while (end - start >= 2 && continues(end)) end++;
    stretches.push(instances.slice(start, end));
  }
  return stretches;
}
