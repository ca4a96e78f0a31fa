import { addTo, dot } from '../linear/iterative';
import { DESCENT } from './policy';

/** At a minimum; at a start that is off the contour; against the contour's edge; or still on the way down. */
export type Ending = 'settled' | 'off-contour' | 'blocked' | 'falling';

interface Secant {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
  coefficient: number;
}

/**
 * L-BFGS with a bounded step, turned inside out: it names the point that it wants, and is told the slope there. So
 * many descents can share the lanes of one kernel, which no library's minimiser allows.
 */
export class Descent {
  readonly position: Float64Array;
  /** The point that it wants next. */
  readonly trial: Float64Array;
  value = Infinity;
  private readonly gradient: Float64Array;
  private readonly step: Float64Array;
  /** The newest first. */
  private readonly secants: Secant[];
  private readonly mostSteps: number;
  private remembered = 0;
  private steps = 0;
  private blocked = 0;
  private calm = 0;
  private stretch = 1;
  private longest = 0;
  private length = 0;
  private unit = 1;

  constructor(size: number) {
    const vector = (): Float64Array => new Float64Array(size);
    [this.position, this.trial, this.gradient, this.step] = [vector(), vector(), vector(), vector()];
    this.secants = Array.from({ length: Math.min(DESCENT.memory, 2 * size - 1) }, () => ({
      step: vector(),
      change: vector(),
      curvature: 0,
      coefficient: 0,
    }));
    const { fixed, perVariable, most } = DESCENT.steps;
    this.mostSteps = Math.min(most, fixed + perVariable * size);
  }

  /** `unit` is the size of a change in the value that matters. */
  begin(start: Float64Array, firstStep: number, unit: number): void {
    this.trial.set(start);
    this.remembered = this.steps = this.blocked = this.calm = 0;
    [this.stretch, this.longest, this.unit] = [1, firstStep, unit];
  }

  /** Takes the value and gradient at `trial`, and either ends or names the next one. */
  take(value: number, gradient: Float64Array): Ending | undefined {
    const isPossible = value < Infinity && dot(gradient, gradient) < Infinity;
    if (this.steps++ === 0) {
      if (!isPossible) return 'off-contour';
      this.moveOn(value, gradient);
      return this.plan();
    }
    const slope = dot(this.gradient, this.step);
    if (isPossible && value <= this.value + DESCENT.sufficient * slope) {
      this.learn(gradient, slope);
      this.moveOn(value, gradient);
    } else {
      if (!isPossible && ++this.blocked > DESCENT.blocked) return 'blocked';
      // At a kink the gradient never vanishes, but no step is short enough.
      if (-slope < this.tolerance()) return isPossible ? 'settled' : 'blocked';
      [this.longest, this.stretch] = [this.length / DESCENT.shrinking, 1];
    }
    return this.steps < this.mostSteps ? this.plan() : 'falling';
  }

  private tolerance(): number {
    return DESCENT.tolerance * this.unit + DESCENT.rounding * Math.abs(this.value);
  }

  private moveOn(value: number, gradient: Float64Array): void {
    this.value = value;
    this.position.set(this.trial);
    this.gradient.set(gradient);
  }

  private learn(gradient: Float64Array, slope: number): void {
    const slopeLeft = dot(gradient, this.step);
    this.stretch = slopeLeft < DESCENT.stretch.slopeLeft * slope ? this.stretch * DESCENT.stretch.factor : 1;
    this.longest = Math.max(this.longest, DESCENT.growth * this.length);
    if (!(slopeLeft > slope)) {
      [this.remembered, this.stretch] = [0, 1];
      return;
    }
    const secant = this.secants.pop() as Secant;
    this.secants.unshift(secant);
    secant.step.set(this.step);
    for (let i = 0; i < gradient.length; i++) secant.change[i] = gradient[i] - this.gradient[i];
    secant.curvature = slopeLeft - slope;
    this.remembered = Math.min(this.remembered + 1, this.secants.length);
  }

  /** The two-loop recursion. */
  private plan(): Ending | undefined {
    const { step, gradient, secants, remembered } = this;
    for (let i = 0; i < step.length; i++) step[i] = -gradient[i];
    for (let k = 0; k < remembered; k++) {
      secants[k].coefficient = dot(secants[k].step, step) / secants[k].curvature;
      addTo(step, -secants[k].coefficient, secants[k].change);
    }
    const scale = remembered ? secants[0].curvature / dot(secants[0].change, secants[0].change) : 1;
    for (let i = 0; i < step.length; i++) step[i] *= scale;
    for (let k = remembered - 1; k >= 0; k--) {
      addTo(step, secants[k].coefficient - dot(secants[k].change, step) / secants[k].curvature, secants[k].step);
    }
    const natural = Math.sqrt(dot(step, step));
    this.calm = remembered && -dot(gradient, step) < this.tolerance() ? this.calm + 1 : 0;
    if (natural === 0 || this.calm > 1) return 'settled';
    if (!(natural < Infinity)) return 'blocked';
    this.length = remembered ? Math.min(this.longest, this.stretch * natural) : this.longest;
    for (let i = 0; i < step.length; i++) this.trial[i] = this.position[i] + (step[i] *= this.length / natural);
    return undefined;
  }
}
