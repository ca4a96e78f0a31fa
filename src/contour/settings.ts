// The numbers that fix a contour. Workers and the command line read this file, so it loads no tfjs.
import { InputError } from '../errors';
import type { SparseFactor } from '../linear/factor';

export const FLOW_NAMES = ['plain', 'preconditioned', 'tamed'] as const;
export type FlowName = (typeof FLOW_NAMES)[number];

export type ParameterValues = Record<string, number | readonly number[]>;

/** With τ, these fix the map from x to z. */
export interface ContourValues {
  /** The number of Euler steps, N_τ. Zero leaves the contour where it starts. */
  flowSteps: number;
  /** Λ, for the tamed flow. */
  lambda?: number;
  /** A⁻¹, for a flow that calls `precondition`. The default is the unit matrix. */
  preconditioner?: SparseFactor;
  /** Those that differ from the contours' defaults. */
  parameters?: ParameterValues;
}

/** A flow by name, as warm-up chooses it. */
export interface FlowSettings extends Omit<ContourValues, 'parameters'> {
  flow: FlowName;
}

/** The values of all parameters end to end, in the order of their `defaults`. */
export function parameterVector(
  defaults: ParameterValues,
  { lambda, parameters = {} }: Partial<ContourValues>,
): number[] {
  const unknown = Object.keys(parameters).find((name) => !Object.hasOwn(defaults, name));
  if (unknown !== undefined) throw new InputError(`the contour has no parameter ${unknown}`);
  // The tamed flow reads 1/Λ², which saves it a division in every step.
  const values: ParameterValues = { ...defaults, ...(lambda && { taming: lambda ** -2 }), ...parameters };
  return Object.entries(defaults).flatMap(([name, preset]) => {
    const [found, wanted] = [values[name], preset].map((value) => [value].flat());
    if (found.length === wanted.length) return found;
    throw new InputError(`the contour's parameter ${name} takes ${wanted.length} numbers, not ${found.length}`);
  });
}
