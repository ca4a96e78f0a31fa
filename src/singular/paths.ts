// The way from a real point to the contour.
import { isCutOff } from '../contour/cut';
import type { ContourValues } from '../contour/settings';
import { Kernel } from '../kernel/kernel';
import type { CompiledKernel } from '../kernel/layout';
import { fromReal } from '../kernel/vectors';
import { between, isReal, type Point } from './points';

/** The stage of a path at the real plane. At 0 it is on the start contour, and at k it has taken k Euler steps. */
export const REAL_STAGE = -1;
/** Operations of compiled code in the time of one of the evaluator, and the cost of making an array. */
const COMPILED_SPEED = 8;
const CORNER_COST = 10;

/** x, the start contour and the Euler steps, joined by straight lines. */
export class Path {
  constructor(
    private readonly corners: Point[],
    /** Whether it ends with a step that the cut refuses. */
    readonly stumbles = false,
  ) {}

  get lastStage(): number {
    return this.corners.length - 1 + REAL_STAGE;
  }

  get isReal(): boolean {
    return this.corners.every(isReal);
  }

  /** Past its last stage a path stays where it is. */
  at(stage: number): Point {
    const place = Math.min(stage, this.lastStage) - REAL_STAGE;
    const corner = Math.floor(place);
    return place === corner
      ? this.corners[corner]
      : between(this.corners[corner], this.corners[corner + 1], place - corner);
  }
}

export class Paths {
  /** Of one path, in sums or products of the evaluator. */
  readonly cost: number;
  readonly steps: number;
  private readonly kernel: Kernel;

  constructor(
    private readonly compiled: CompiledKernel,
    private readonly contour: ContourValues,
  ) {
    this.steps = contour.flowSteps;
    this.kernel = new Kernel(compiled, contour, { chains: 1, jacobian: 'none' });
    const { step, stepAction } = compiled.costs;
    this.cost = (this.steps + 1) * ((step + stepAction) / COMPILED_SPEED + compiled.size + CORNER_COST);
  }

  /**
   * A path ends once Re S is above `ceiling`. From there on Re S stays high or the contour is cut off, so what later
   * steps do adds nothing to the integral, even if they jump over the singularity that the flow runs into. It also ends
   * with a step that the cut refuses.
   */
  pathOf(x: Float64Array, tau: number, ceiling: number): Path {
    const { kernel, steps } = this;
    const { chains, actions } = kernel;
    for (let i = 0; i < x.length; i++) kernel.position.fill(x[i], i * chains, (i + 1) * chains);
    kernel.tau.fill(tau);
    kernel.evaluateValue();

    const oneStep = { flowSteps: 1, lambda: this.contour.lambda };
    const corners = [fromReal(x)];
    for (let step = 0; step <= steps; step++) {
      const z = this.after(step);
      if (!z) break;
      corners.push(z);
      if (!(actions[step * chains] < ceiling)) break;
      if (step > 0 && isCutOff((taken) => actions[(step - 1 + taken) * chains], tau / steps, oneStep)) {
        return new Path(corners, true);
      }
    }
    return new Path(corners);
  }

  /** z after some steps, unless it has overflowed. */
  private after(steps: number): Point | undefined {
    const { frames, chains } = this.kernel;
    const start = (steps * this.compiled.frameBytes) / 8;
    const z = new Float64Array(2 * this.compiled.size);
    for (let i = 0; i < z.length; i++) {
      z[i] = frames[start + i * chains];
      if (!Number.isFinite(z[i])) return undefined;
    }
    return z;
  }
}
