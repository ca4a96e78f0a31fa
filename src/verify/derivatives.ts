import type { Complex } from '../graph/complex';
import { interpret } from '../graph/interpret';
import { traceDerivatives } from '../kernel/trace-step';
import { blame, errorAt } from '../model/blame';
import { hasFields, type VectorModel } from '../model/model';
import type { Problem } from '../model/problem';
import { placeOf } from '../model/source';
import { complexList, fieldDerivatives } from './field-derivatives';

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
export function handDerivatives(
  { model, params, size, fields = [] }: Problem,
  traced: Derivatives,
): Derivatives | undefined {
  if (hasFields(model))
    return model.derivatives && { ...traced, ...fieldDerivatives(model.derivatives, params, fields, placeOf(model)) };
  const { derivatives } = model as VectorModel;
  if (!derivatives) return undefined;
  const checked = (name: string, compute: () => Complex[]): Complex[] => {
    const vector = complexList(blame(`${placeOf(model)}, in derivatives.${name}`, compute), size);
    if (vector) return vector;
    throw errorAt(placeOf(model), `derivatives.${name} must return an array of ${size} Complex numbers`);
  };
  // They get copies, which they are free to overwrite.
  return {
    action: traced.action,
    gradient: (z) => checked('gradient', () => derivatives.gradient([...z], params)),
    hessianTimes: (z, vector) => checked('hessianTimes', () => derivatives.hessianTimes([...z], [...vector], params)),
  };
}
