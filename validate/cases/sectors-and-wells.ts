// A rotor of 12 angles, whose winding is coupled to a real x in two wells 30 deep. For each x the angles give a sum over
// Fourier modes, and the reference is from the trapezoid rule in x. log Z = 12.058254 + 0.142906i.
import type * as tf from '@tensorflow/tfjs';
import { complex, defineModel, roll } from 'thimble-hmc';

const links = (theta: tf.Tensor): tf.Tensor => roll(theta, 1).sub(theta);
const winding = (theta: tf.Tensor): tf.Tensor =>
  links(theta)
    .sin()
    .sum()
    .div(2 * Math.PI);

export default defineModel({
  name: 'sectors-and-wells',
  params: {},
  fields: () => ({ x: {}, theta: { shape: [12], domain: 'angle' } }),
  action({ x, theta }) {
    const wells = x.square().sub(1).square().mul(30).add(x.mul(0.4));
    const coupling = winding(theta)
      .mul(x)
      .mul(complex(0.3, 0.09))
      .mul(2 * Math.PI);
    return wells.sub(links(theta).cos().sub(1).sum()).sub(coupling);
  },
  observables: {
    x: ({ x }) => x,
    winding: ({ theta }) => winding(theta),
  },
  exact: () => ({ x: [-0.37834731, -0.00086606], winding: [-0.09604466, -0.02860361] }),
});
