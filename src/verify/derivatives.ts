import { Complex } from '../graph/complex';
import { interpret } from '../graph/interpret';
import { traceDerivatives } from '../kernel/trace-step';
import { blame, errorAt } from '../model/blame';
import type { Problem } from '../model/problem';
import { placeOf } from '../model/source';

/** The action and its first two derivatives, as functions of numbers. */
export interface Derivatives {
  action(z: Complex[]): Complex;
  gradient(z: Complex[]): Complex[];
  hessianTimes(z: Complex[], vector: Complex[]): Complex[];
}

export function tracedDerivatives(problem: Problem): Derivatives {
  const { graph, outputs } = traceDerivatives(problem);
  return {
    action: (z) => interpret(graph, outputs.action, { z })[0],
    gradient: (z) => interpret(graph, outputs.gradient, { z }),
    hessianTimes: (z, t) => interpret(graph, outputs.hessianTimes, { z, t }),
  };
}

/** The model's own derivatives, if it has them. The action itself is always the traced one. */
export function handDerivatives({ model, params, size }: Problem, traced: Derivatives): Derivatives | undefined {
  const { derivatives } = model;
  if (!derivatives) return undefined;
  const isComplex = (entry?: Partial<Complex>): boolean =>
    typeof entry?.re === 'number' && typeof entry.im === 'number';
  const checked = (name: string, compute: () => Complex[]): Complex[] => {
    const vector = blame(`${placeOf(model)}, in derivatives.${name}`, compute);
    if (!Array.isArray(vector) || vector.length !== size || ![...vector].every(isComplex)) {
      throw errorAt(placeOf(model), `derivatives.${name} must return an array of ${size} Complex numbers`);
    }
    return vector.map(({ re, im }) => new Complex(re, im));
  };
  // They get copies, which they are free to overwrite.
  return {
    action: traced.action,
    gradient: (z) => checked('gradient', () => derivatives.gradient([...z], params)),
    hessianTimes: (z, vector) => checked('hessianTimes', () => derivatives.hessianTimes([...z], [...vector], params)),
  };
}
