import * as tf from '@tensorflow/tfjs';
import type { Problem } from '../model/problem';
import { compose, type Contour, type Given } from './contour';
import type { Family } from './families/family';
import { linear } from './families/linear';
import { local } from './families/local';
import { neighbours } from './families/neighbours';
import type { Flow } from './flow';
import { lifting } from './flows/lifting';
import { plain } from './flows/plain';
import { preconditioned } from './flows/preconditioned';
import { tamed } from './flows/tamed';
import type { ContourForm, FamilyName, StandIn } from './learnt';
import type { FlowName, KernelForm, ParameterValues } from './settings';
import { flowStandIn, standInDefaults } from './stand-in';
import { learnt } from './starts/learnt';
import { model } from './starts/model';

export const FLOWS: Record<FlowName, Flow> = { plain, preconditioned, tamed, lifting };

export const START_CONTOURS = { model } satisfies Record<string, Contour>;

export const FAMILIES: Record<FamilyName, Family> = { local, neighbours, linear };

/** What carries x to z in a run: a start contour, and a flow on top of it. */
export interface Deformation {
  start: Contour;
  flow?: Flow;
  /** Where the flow has a stand-in for its Jacobian. */
  pairs?: StandIn['pairs'];
}

export function startOf(form: ContourForm | undefined): Contour {
  return form ? learnt(FAMILIES[form.family], form) : START_CONTOURS.model;
}

export function deformationOf(given: FlowName | KernelForm): Deformation {
  const { flow, contour, pairs }: KernelForm = typeof given === 'string' ? { flow: given } : given;
  return { start: startOf(contour), flow: flow && FLOWS[flow], pairs };
}

export function wholeContour({ start, flow }: Deformation): Contour {
  return flow ? compose(start, flow) : start;
}

/** With their defaults. */
export function parametersOf(deformation: Deformation, problem: Problem): ParameterValues {
  const { pairs } = deformation;
  return { ...wholeContour(deformation).parameters?.(problem), ...(pairs && standInDefaults(problem.size, pairs)) };
}

/** The part of log det J whose real part HMC samples: that of a learnt start contour, and the flow's stand-in. */
export function sampledLogJacobian(
  x: tf.Tensor,
  tau: tf.Tensor,
  { start, pairs }: Deformation,
  given: Given,
): tf.Tensor {
  return tf.add(start.logDeterminant?.(x, given) ?? 0, pairs ? flowStandIn(x, tau, pairs, given) : 0);
}
