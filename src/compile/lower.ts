import { isRealValued } from '../graph/elementary';
import type { Builder } from './builder';
import { conjugate, constantPart, multiply, type Parts, power, realize, sumOfProducts, valuePart } from './parts';
import { COMPILED_ELEMENTARY } from './routines/elementary';
import type { Step } from './templates';

/** How one pass of a loop reaches its instance's places and constants. */
export interface Access {
  load(place: number): Parts;
  store(place: number, value: Parts): void;
  constant(index: number): Parts;
}

const UNIT: Parts = { re: constantPart(1), im: undefined };

/** Writes the real arithmetic of one statement. */
export function lower(code: Builder, steps: Step[], access: Access): void {
  const values: Parts[] = [];
  const evaluate = (step: Step): Parts | void => {
    switch (step.kind) {
      case 'load': {
        const { re, im } = access.load(step.place);
        return { re, im: step.real ? undefined : im };
      }
      case 'sum': {
        const terms = step.operands.map((operand, k): [Parts, Parts] => [
          access.constant(step.coefficients[k]),
          values[operand],
        ]);
        return sumOfProducts(code, [[access.constant(step.constant), UNIT], ...terms]);
      }
      case 'product': {
        const factors = step.operands.map((operand, k) => power(code, values[operand], step.powers[k]));
        const { re, im } = factors.reduce((product, factor) => multiply(code, product, factor));
        return { re, im: step.real ? undefined : im };
      }
      case 'conjugate':
        return conjugate(values[step.operand]);
      case 'apply': {
        const { re, im } = values[step.operand];
        const result = COMPILED_ELEMENTARY[step.name]({ re: realize(code, re), im: realize(code, im) });
        return { re: valuePart(result.re), im: isRealValued(step.name) ? undefined : valuePart(result.im) };
      }
      case 'store':
        return access.store(step.place, values[step.operand]);
      case 'accumulate': {
        // The term is finished first, so that only one addition waits for the previous pass.
        const term = multiply(code, access.constant(step.weight), values[step.operand]);
        return access.store(
          step.place,
          sumOfProducts(code, [
            [access.load(step.place), UNIT],
            [term, UNIT],
          ]),
        );
      }
    }
  };
  for (const step of steps) values.push(evaluate(step) ?? UNIT);
}
