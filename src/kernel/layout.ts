import type { Builder } from '../compile/builder';
import type { Binary } from '../compile/targets/binary';
import type { Int } from '../compile/values';
import type { ParameterValues } from '../contour/settings';
import type { JacobianShape } from '../contour/shape';
import type { Periods } from '../periods';
import type { ObservableShape } from '../stats/samples';

/** The words at the start of a kernel's memory, by which the host steers the compiled code. Most are addresses. */
export const CONTROL = [
  'steps',
  /** The length of one row of a batch array: a double for each chain. */
  'rowBytes',
  /** Frame k holds z after k steps, and then what that step saved for its derivatives. */
  'frames',
  /** A table of where the tangent or cotangent of each frame is kept: two buffers, in turn. */
  'buffers',
  /** One double. */
  'inverseSteps',
  'preconditioner',
  /** A table of where each of the linear family's series is. */
  'series',
  /** Zero where the batch holds x itself, and not white coordinates about `centre`. */
  'mass',
  'centre',
  'position',
  'gradient',
  'tau',
  'tauGradient',
  'value',
  /** Re S after each number of steps, for the cut. */
  'actions',
  'measured',
  'features',
  'thetaSlopes',
  'configuration',
  'flowed',
  /** Zero where a measurement need not give dS/dz. */
  'actionGradient',
  'matrixStorage',
  'matrixStorageEnd',
  'matrix',
  'matrixSize',
  'rowStride',
  'halfWidth',
  /** How far a tangent spreads, in positions, and so how far apart the seeds of one colour must be. */
  'reach',
  'colours',
  /** The band of the preconditioner's B, row by row. */
  'band',
] as const;

export type Control = (typeof CONTROL)[number];

export function control(code: Builder, name: Control): Int {
  return code.loadInt(4 * CONTROL.indexOf(name));
}

/** Complex entries of the array `measured`. `sampled` is the part of log det J that is in the sampled action. */
export const MEASURED = {
  action: 0,
  logDeterminant: 1,
  sampled: 2,
  monitors: 3,
  identities: 5,
  observables: 7,
} as const;

/** How the kernel's `measure` finds log det J. */
export enum JacobianMethod {
  None,
  /** Push tangents through the flow, several columns at a time where J is banded. */
  Tangents,
  /** Factor the banded system that all steps of the preconditioned flow form together. */
  System,
  /** With no flow, the start contour's own formula is all of it. */
  Declared,
}

/** Vector operations in one call of each part. */
export interface Costs {
  start: number;
  startReverse: number;
  step: number;
  stepReverse: number;
  stepTangent: number;
  stepAction: number;
  finish: number;
  hessianTimes: number;
  observe: number;
}

/** What the graph says of the couplings, with the variables in an order that keeps them near the diagonal. */
export interface Structure {
  order: Int32Array;
  /** Of the start contour, and of one step of the flow. */
  start: JacobianShape;
  step: JacobianShape;
  /** The Hessian's half-width, where `JacobianMethod.System` applies. */
  hessianWidth?: number;
  /** Whether the start contour has a formula for its determinant. */
  isDeclared: boolean;
}

/** A problem on a contour, compiled. It can be sent to a worker, which needs nothing else. */
export interface CompiledKernel {
  size: number;
  periods: Periods;
  observables: ObservableShape[];
  /** The number of `basinFeatures`. */
  featureCount: number;
  /** That of `thetaSlopes`, which only a learnt contour with no flow has. */
  slopeCount: number;
  binary: Binary;
  memory: { size: number; tables: { address: number; bytes: Uint8Array }[] };
  frameBytes: number;
  /** Their values lie end to end at `address`, each once for every lane. */
  parameters: { defaults: ParameterValues; address: number };
  hasFlow: boolean;
  /** Whether the flow calls `precondition`. */
  isPreconditioned: boolean;
  structure: Structure;
  costs: Costs;
}
