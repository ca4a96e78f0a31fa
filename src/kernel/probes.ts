import * as tf from '@tensorflow/tfjs';
import { byKind } from '../contour/by-kind';
import type { Problem } from '../model/problem';

/**
 * Two Schwinger–Dyson quantities, mean(f·dS/dz − df/dz), for f = z (its periodic kin, for angles) and f = 1.
 * Each is a total derivative under the integral, so its mean vanishes on any valid contour.
 */
export function identities({ periods, size }: Problem, z: tf.Tensor, gradient: tf.Tensor): tf.Tensor {
  const [virial] = byKind(periods, size, (period, own) => {
    if (!period) return [own(z).mul(own(gradient)).sub(1)];
    const frequency = (2 * Math.PI) / period;
    const angle = own(z).mul(frequency);
    return [tf.sin(angle).mul(own(gradient)).div(frequency).sub(tf.cos(angle))];
  });
  return tf.stack([tf.mean(virial), tf.mean(gradient)]);
}

/**
 * Real functions of x on which chains in different basins are likely to differ. The first two are the monitors, a
 * uniform projection and an uneven one, which every sample keeps. Warm-up also reads the rest. Those are the `white`
 * coordinates of the mass, where a stiff direction counts in full. But an angle would carry these along as it winds. So
 * where there are angles, they are the sine of each, and then for every variable its cosine or, if it is real, itself.
 */
export function basinFeatures({ periods, size }: Problem, x: tf.Tensor, white: tf.Tensor): tf.Tensor {
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  const uneven = tf.tensor1d(Array.from({ length: size }, (_, i) => Math.cos(goldenAngle * i * i) + (2 * i) / size));
  const [first, second] = byKind(periods, size, (period, own) =>
    period ? [tf.sin, tf.cos].map((wave) => wave(own(x).mul((2 * Math.PI) / period))) : [own(x), own(x)],
  );
  const monitors = tf.stack([tf.mean(first), tf.mean(second.mul(uneven))]);
  if (!periods) return tf.concat([monitors, white]);
  return tf.concat([monitors, first.gather([...periods.keys()].filter((i) => periods[i])), second]);
}
