// A flow's |det J| is too costly to sample, and left in the weights it spreads them. So an estimate of its logarithm is
// taken off the sampled action, and off log w too. That is exact, however crude the estimate.
import * as tf from '@tensorflow/tfjs';
import { byKind } from './by-kind';
import type { Given } from './contour';
import { STAND_IN, type StandIn, termCount } from './learnt';
import type { ParameterValues } from './settings';

export function standInDefaults(size: number, pairs: StandIn['pairs']): ParameterValues {
  const filled = (length: number, value: number): number[] => Array<number>(length).fill(value);
  return {
    standInCentres: filled(size, 0),
    standInScales: filled(size, 1),
    standInCoefficients: filled(STAND_IN.tauPowers * termCount(size, pairs), 0),
    standInBound: 1,
  };
}

export function standInTerms(x: tf.Tensor, pairs: StandIn['pairs'], { problem, parameters }: Given): tf.Tensor {
  const offset = x.sub(parameters.standInCentres);
  const [t] = byKind(problem.periods, problem.size, (period, own) => [
    period ? tf.sin(own(offset).mul((2 * Math.PI) / period)) : own(offset).div(own(parameters.standInScales)),
  ]);
  const ends = (end: number): tf.Tensor => t.gather(pairs.map((pair) => pair[end]));
  const products = pairs.length > 0 ? [ends(0).mul(ends(1))] : [];
  return tf.concat([...STAND_IN.ownPowers.map((power) => t.pow(power)), ...products, tf.ones([1])]);
}

export function flowStandIn(x: tf.Tensor, tau: tf.Tensor, pairs: StandIn['pairs'], given: Given): tf.Tensor {
  const byPower = tf.unstack(given.parameters.standInCoefficients.reshape([STAND_IN.tauPowers, -1]));
  const coefficients = byPower.reduceRight((higher, own) => higher.mul(tau).add(own));
  const sum = tf.sum(coefficients.mul(standInTerms(x, pairs, given)));
  // Beyond the samples a polynomial may do anything. Bounded, it can dig no well that the action does not have.
  return tf.tanh(sum.div(given.parameters.standInBound)).mul(given.parameters.standInBound);
}
