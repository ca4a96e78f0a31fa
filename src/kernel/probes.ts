import * as tf from '@tensorflow/tfjs';
import type { Problem } from '../model/problem';

/**
 * Two Schwinger–Dyson quantities, mean(f·dS/dz − df/dz), for f = z (its periodic kin, for angles) and f = 1.
 * Each is a total derivative under the integral, so its mean vanishes on any valid contour.
 */
export function identities({ period }: Problem, z: tf.Tensor, gradient: tf.Tensor): tf.Tensor {
  const frequency = period && (2 * Math.PI) / period;
  const virial = frequency
    ? tf
        .sin(z.mul(frequency))
        .mul(gradient)
        .div(frequency)
        .sub(tf.cos(z.mul(frequency)))
    : z.mul(gradient).sub(1);
  return tf.stack([tf.mean(virial), tf.mean(gradient)]);
}

/**
 * Real functions of x on which chains in different basins are likely to differ. The first two are the monitors, a
 * uniform projection and an uneven one, which every sample keeps. Warm-up also reads the rest: the sine and cosine of
 * each angle, or else each coordinate in the `white` coordinates of the mass, where a stiff direction counts in full.
 */
export function basinFeatures({ period, size }: Problem, x: tf.Tensor, white: tf.Tensor): tf.Tensor {
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  const uneven = tf.tensor1d(Array.from({ length: size }, (_, i) => Math.cos(goldenAngle * i * i) + (2 * i) / size));
  const angle = period && x.mul((2 * Math.PI) / period);
  const [first, second] = angle ? [tf.sin(angle), tf.cos(angle)] : [x, x];
  const monitors = tf.stack([tf.mean(first), tf.mean(second.mul(uneven))]);
  return tf.concat([monitors, ...(angle ? [first, second] : [white])]);
}
