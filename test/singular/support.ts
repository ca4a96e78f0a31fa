import type { Tensor, Tensor1D } from '@tensorflow/tfjs';
import type { ContourValues, FlowName } from '../../src/contour/settings';
import { deformationOf } from '../../src/contour/table';
import { Random } from '../../src/hmc/random';
import { compileKernel } from '../../src/kernel/compile';
import { Kernel } from '../../src/kernel/kernel';
import type { CompiledKernel } from '../../src/kernel/layout';
import type { Problem } from '../../src/model/problem';
import { type Crossing, findCrossings } from '../../src/singular/crossings';
import { complex } from 'thimble-hmc';

const CHAINS = 16;
const UPDATES = 300;

export const I = complex(0, 1);

/** Each variable has the weight exp(−x²/2 + ikx), so the plain flow lifts x = 0 to ik(1 − (1 − τ/K)^K). */
export function wave(k: number | number[]): (z: Tensor1D) => Tensor {
  return (z) => z.square().div(2).sub(z.mul(I).mul(k)).sum();
}

/** The τ at which K steps lift that point by a share of k. */
export function timeToRise(share: number, flowSteps: number): number {
  return flowSteps * (1 - (1 - share) ** (1 / flowSteps));
}

/** By Metropolis, while τ rises from 0. */
function samplesOf(compiled: CompiledKernel, contour: ContourValues, tau: number): Float64Array[] {
  const { size } = compiled;
  const random = Random.fromLabels('samples');
  const kernel = new Kernel(compiled, contour, { chains: CHAINS, jacobian: 'none' });
  const actionsAt = (points: Float64Array[]): number[] => {
    points.forEach((x, chain) => x.forEach((part, i) => (kernel.position[i * kernel.chains + chain] = part)));
    kernel.evaluateValue();
    return points.map((_, chain) => (kernel.isOutside(chain) ? Infinity : kernel.value[chain]));
  };
  let points = Array.from({ length: CHAINS }, () => Float64Array.from({ length: size }, () => random.normal()));
  const samples: Float64Array[] = [];
  for (let update = 1; update <= UPDATES; update++) {
    kernel.tau.fill(tau * Math.min(1, (2 * update) / UPDATES));
    const step = Math.exp(-6 * random.uniform()) / Math.sqrt(size);
    const proposals = points.map((x) => x.map((part) => part + step * random.normal()));
    const [before, after] = [points, proposals].map(actionsAt);
    points = points.map((x, i) => (Math.log(random.uniform()) < before[i] - after[i] ? proposals[i] : x));
    if (update > 0.8 * UPDATES && update % 10 === 0) samples.push(...points.filter((_, i) => before[i] < Infinity));
  }
  return samples;
}

export type Search = (tau: number, contour?: Partial<ContourValues>, seed?: number) => Crossing[];

export const FLOW_STEPS = 8;

export async function searchOf(problem: Problem, flow: FlowName = 'plain'): Promise<Search> {
  const compiled = await compileKernel(problem, deformationOf(flow), 'wasm');
  return (tau, given = {}, seed = 1) => {
    const contour = { flowSteps: FLOW_STEPS, ...given };
    return findCrossings(problem, { compiled, contour, tau, points: samplesOf(compiled, contour, tau), seed });
  };
}
