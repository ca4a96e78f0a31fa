// The numbers that fix a contour. Workers and the command line read this file, so it loads no tfjs.
import { InputError } from '../errors';
import type { SparseFactor } from '../linear/factor';
import type { ContourForm, LearntContour, StandIn } from './learnt';

export const FLOW_NAMES = ['plain', 'preconditioned', 'tamed', 'lifting'] as const;
export type FlowName = (typeof FLOW_NAMES)[number];

export function needsPreconditioner(flow: FlowName): boolean {
  return flow === 'preconditioned' || flow === 'lifting';
}

export type ParameterValues = Record<string, number | readonly number[]>;

/** With τ, these fix the map from x to z. */
export interface ContourValues {
  /** The number of Euler steps, N_τ. Zero leaves the contour where it starts. */
  flowSteps: number;
  /** Λ, for the tamed flow. */
  lambda?: number;
  /** A⁻¹, for a flow that calls `precondition`. The default is the unit matrix. */
  preconditioner?: SparseFactor;
  /** Of the start contour, where one was learnt. */
  contour?: Pick<LearntContour, 'theta' | 'matrices'>;
  standIn?: StandIn;
  /** Those that differ from the contours' defaults. */
  parameters?: ParameterValues;
}

/** A flow by name, as warm-up chooses it. */
export interface FlowSettings extends Omit<ContourValues, 'parameters'> {
  flow: FlowName;
  contour?: LearntContour;
}

/** What a kernel is compiled for. All else is data in it. */
export interface KernelForm {
  /** Absent in a kernel that takes no flow steps. */
  flow?: FlowName;
  contour?: ContourForm;
  /** Of the flow's stand-in. */
  pairs?: StandIn['pairs'];
}

/** With fewer variables a flow compiles in no time, and one kernel serves with and without it. */
const FEWEST_FOR_FLOWLESS = 32;

type Compiled = Pick<FlowSettings, 'flow' | 'contour' | 'standIn'>;

/** For these settings with any number of flow steps. */
export function flowingForm({ flow, contour, standIn }: Compiled): KernelForm {
  if (!contour) return { flow, pairs: standIn?.pairs };
  const { family, classes, centres, scales, links } = contour;
  return { flow, contour: { family, classes, centres, scales, links }, pairs: standIn?.pairs };
}

/** The kernel that these settings run on. It follows from them alone, since another would round differently. */
export function kernelForm(settings: Compiled & Pick<FlowSettings, 'flowSteps'>, size: number): KernelForm {
  const isFlowless = settings.flowSteps === 0 && (settings.contour !== undefined || size >= FEWEST_FOR_FLOWLESS);
  return { ...flowingForm(settings), ...(isFlowless && { flow: undefined }) };
}

/** The values of all parameters end to end, in the order of their `defaults`. */
export function parameterVector(
  defaults: ParameterValues,
  { lambda, contour, standIn, parameters = {} }: Partial<ContourValues>,
): number[] {
  const unknown = Object.keys(parameters).find((name) => !Object.hasOwn(defaults, name));
  if (unknown !== undefined) throw new InputError(`the contour has no parameter ${unknown}`);
  const values: ParameterValues = {
    ...defaults,
    // The tamed flow reads 1/Λ², which saves it a division in every step.
    ...(lambda && { taming: lambda ** -2 }),
    ...(contour && { theta: contour.theta }),
    ...(standIn && {
      standInCentres: standIn.centres,
      standInScales: standIn.scales,
      standInCoefficients: standIn.coefficients,
      standInBound: standIn.bound,
    }),
    ...parameters,
  };
  return Object.entries(defaults).flatMap(([name, preset]) => {
    const [found, wanted] = [values[name], preset].map((value) => [value].flat());
    if (found.length === wanted.length) return found;
    throw new InputError(`the contour's parameter ${name} takes ${wanted.length} numbers, not ${found.length}`);
  });
}
