import { compose, type Contour } from './contour';
import type { Flow } from './flow';
import { plain } from './flows/plain';
import { preconditioned } from './flows/preconditioned';
import { tamed } from './flows/tamed';
import type { FlowName } from './settings';
import { model } from './starts/model';

export const FLOWS: Record<FlowName, Flow> = { plain, preconditioned, tamed };

export const START_CONTOURS = { model } satisfies Record<string, Contour>;

/** What carries x to z in a run: a start contour, and a flow on top of it. */
export interface Deformation {
  start: Contour;
  flow: Flow;
}

export function deformationOf(flow: FlowName): Deformation {
  return { start: START_CONTOURS.model, flow: FLOWS[flow] };
}

export function wholeContour({ start, flow }: Deformation): Contour {
  return compose(start, flow);
}
