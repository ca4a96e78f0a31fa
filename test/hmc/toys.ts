import { expect } from 'vitest';
import { Batch } from '../../src/hmc/batch';
import type { Potential } from '../../src/hmc/potential';
import { Random } from '../../src/hmc/random';

/** U and its derivatives for one coordinate. The potential is the sum over coordinates. */
export type Term = (x: number, tau: number) => [value: number, gradient: number, tauGradient: number];

export class Toy implements Potential {
  readonly position: Float64Array;
  readonly gradient: Float64Array;
  readonly tau: Float64Array;
  readonly tauGradient: Float64Array;
  readonly value: Float64Array;
  isOutside: (chain: number) => boolean = () => false;

  constructor(
    private readonly term: Term,
    readonly chains: number,
    readonly dimension: number,
  ) {
    [this.position, this.gradient] = [0, 1].map(() => new Float64Array(chains * dimension));
    [this.tau, this.tauGradient, this.value] = [0, 1, 2].map(() => new Float64Array(chains));
  }

  /** What was not asked for is spoilt, so that a driver which reads it fails. */
  evaluate(withValue: boolean): void {
    this.value.fill(withValue ? 0 : NaN);
    this.tauGradient.fill(0);
    for (let i = 0; i < this.position.length; i++) {
      const chain = i % this.chains;
      const parts = this.term(this.position[i], this.tau[chain]);
      this.value[chain] += parts[0];
      this.gradient[i] = parts[1];
      this.tauGradient[chain] += parts[2];
    }
  }

  evaluateValue(): void {
    this.evaluate(true);
    this.gradient.fill(NaN);
  }
}

export const gaussian: Term = (x) => [(x * x) / 2, x, 0];

/** V(x e^τ) − τ, with V(y) = y²/2 + y⁴/20: it narrows with τ as a flowed action does, and τ's marginal is flat. */
export const narrowing: Term = (x, tau) => {
  const scale = Math.exp(tau);
  const y = x * scale;
  const slope = y + (y * y * y) / 5;
  return [(y * y) / 2 + (y * y * y * y) / 20 - tau, slope * scale, slope * y - 1];
};

export function batchOf(toy: Toy, tau: number, label: string): Batch {
  const states = Array.from({ length: toy.chains }, (_, chain) => ({
    position: new Float64Array(toy.dimension).fill(0.1),
    tau,
    random: Random.fromLabels(label, chain).state(),
  }));
  return new Batch(toy, states);
}

/** Each chain's mean of each observable, after a tenth as many moves again to warm up. */
export function chainMeans(
  toy: Toy,
  move: () => void,
  moves: number,
  observables: ((chain: number) => number)[],
): number[][] {
  const means = observables.map(() => Array<number>(toy.chains).fill(0));
  for (let n = -moves / 10; n < moves; n++) {
    move();
    if (n < 0) continue;
    observables.forEach((observable, k) => {
      for (let chain = 0; chain < toy.chains; chain++) means[k][chain] += observable(chain) / moves;
    });
  }
  return means;
}

/** The mean of independent values lies within four standard errors, and that error is small enough to matter. */
export function expectMean(values: ArrayLike<number>, exact: number, largestError: number): void {
  const list = Array.from(values);
  const mean = list.reduce((sum, value) => sum + value, 0) / list.length;
  const error = Math.sqrt(
    list.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (list.length * (list.length - 1)),
  );
  expect(error).toBeLessThan(largestError);
  expect(Math.abs(mean - exact)).toBeLessThan(4 * error);
}
