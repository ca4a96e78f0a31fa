import type { Complex } from '../graph/complex';
import type { Elementary } from '../graph/elementary';
import type { Expressions, Id } from '../graph/expressions';
import type { Place, Schedule, Statement } from './statements';

/** Numbers refer to earlier steps (`operands`), to an instance's `places`, or to its `constants`. */
export type Step =
  | { kind: 'load'; place: number; real: boolean }
  | { kind: 'sum'; operands: number[]; coefficients: number[]; constant: number }
  | { kind: 'product'; operands: number[]; powers: number[]; real: boolean }
  | { kind: 'conjugate'; operand: number }
  | { kind: 'apply'; operand: number; name: Elementary }
  | { kind: 'store'; operand: number; place: number }
  | { kind: 'accumulate'; operand: number; place: number; weight: number };

/** A statement with its addresses and constants taken out. Statements with one `shape` can share a loop. */
export interface Instance {
  shape: string;
  steps: Step[];
  places: Place[];
  constants: Complex[];
}

function byKind(a: { kind: string }, b: { kind: string }): number {
  return +(a.kind > b.kind) - +(a.kind < b.kind);
}

export function instanceOf(statement: Statement, expressions: Expressions, homes: Schedule['homes']): Instance {
  const steps: Step[] = [];
  const places: Place[] = [];
  const constants: Complex[] = [];
  const visited = new Map<Id, number>();
  let shape = '';

  const addPlace = (place: Place): number => {
    shape += place.array;
    return places.push(place) - 1;
  };
  const addConstant = (value: Complex): number => {
    shape += +(value.re !== 0) + 2 * +(value.im !== 0);
    return constants.push(value) - 1;
  };
  const homeOf = (id: Id): Place | undefined => {
    const home = homes.get(id);
    return home?.writer === statement ? undefined : home?.place;
  };
  const kindOf = (id: Id): string => homeOf(id)?.array ?? expressions.list[id].kind;

  const stepOf = (id: Id): Step => {
    const expression = expressions.list[id];
    const { operands, real } = expression;
    const home = homeOf(id);
    if (home) return { kind: 'load', place: addPlace(home), real };
    switch (expression.kind) {
      case 'sum': {
        // In an order that does not depend on the site, so that a periodic boundary needs no loop of its own.
        const terms = operands.map((operand, k) => ({
          operand,
          kind: kindOf(operand),
          weight: expression.coefficients[k],
        }));
        terms.sort((a, b) => byKind(a, b) || a.weight.re - b.weight.re || a.weight.im - b.weight.im);
        return {
          kind: 'sum',
          operands: terms.map(({ operand }) => visit(operand)),
          coefficients: terms.map(({ weight }) => addConstant(weight)),
          constant: addConstant(expression.constant),
        };
      }
      case 'product': {
        // Likewise; and real factors come first, while they are cheap to multiply.
        const factors = operands.map((operand, k) => ({
          operand,
          kind: (expressions.list[operand].real ? '!' : '') + kindOf(operand),
          power: expression.powers[k],
        }));
        factors.sort((a, b) => byKind(a, b) || a.power - b.power);
        const powers = factors.map(({ power }) => power);
        shape += powers.join();
        return { kind: 'product', operands: factors.map(({ operand }) => visit(operand)), powers, real };
      }
      case 'conjugate':
        return { kind: 'conjugate', operand: visit(operands[0]) };
      case 'apply':
        shape += expression.name;
        return { kind: 'apply', operand: visit(operands[0]), name: expression.name };
      default:
        throw new Error(`an expression of kind ${expression.kind} has no place in memory`);
    }
  };
  const addStep = (step: Step): number => {
    const operands = 'operands' in step ? step.operands.join() : 'operand' in step ? step.operand : '';
    shape += `${step.kind}${'real' in step && step.real ? '!' : ''}${operands};`;
    return steps.push(step) - 1;
  };
  const visit = (id: Id): number => {
    const earlier = visited.get(id);
    if (earlier !== undefined) return earlier;
    const step = stepOf(id);
    // A value is loaded anew for each use, or every chance meeting of two indices would make a shape of its own.
    const isLoad = (step.kind === 'conjugate' ? steps[step.operand] : step).kind === 'load';
    const index = addStep(step);
    if (!isLoad) visited.set(id, index);
    return index;
  };

  const values = statement.stores.map(({ id }) => visit(id));
  statement.stores.forEach(({ place, weight }, k) => {
    const common = { operand: values[k], place: addPlace(place) };
    addStep(weight ? { kind: 'accumulate', ...common, weight: addConstant(weight) } : { kind: 'store', ...common });
  });
  return { shape, steps, places, constants };
}
