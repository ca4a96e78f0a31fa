import * as tf from '@tensorflow/tfjs';
import { complex, defineModel, logDet, response } from 'thimble-hmc';

export default defineModel({
  name: 'thirring-2d',
  description: 'The Thirring model in 1+1 dimensions: two flavours of staggered fermions at finite density',
  params: { nt: 4, nx: 4, g2: 1, m: 0.25, mu: 1 },
  // The auxiliary field on the links that leave each site, in time and in space.
  fields: ({ nt, nx }) => ({ A: { shape: [2, nt, nx], domain: 'angle' } }),

  action({ A }, { nt, nx, g2, m, mu }) {
    const volume = nt * nx;
    const sites = Array.from({ length: volume }, (_, site) => ({ t: Math.floor(site / nx), x: site % nx }));
    // Each direction has the site that a link leads to, and its sign. Fermions are antiperiodic in time.
    const directions = [
      sites.map(({ t, x }) => ({ to: ((t + 1) % nt) * nx + x, sign: t === nt - 1 ? -1 : 1 })),
      sites.map(({ t, x }) => ({ to: t * nx + ((x + 1) % nx), sign: t % 2 ? -1 : 1 })),
    ];
    let dirac = tf.eye(volume).mul(m);
    tf.unstack(A.reshape([2, volume, 1])).forEach((angles, direction) => {
      const hop = tf.tensor(
        directions[direction].map(({ to, sign }) => sites.map((_, j) => (j === to ? sign / 2 : 0))),
      );
      const exponent = complex(direction === 0 ? mu : 0, angles);
      dirac = dirac.add(hop.mul(tf.exp(exponent))).sub(hop.mul(tf.exp(exponent.neg())).transpose());
    });
    const bosonic = tf.sum(tf.sub(1, tf.cos(A))).mul(2 / g2);
    return bosonic.sub(logDet(dirac));
  },

  observables: { density: response('mu', ({ nt, nx }) => 1 / (nt * nx)) },

  validate({ nt, nx, g2 }) {
    const odd = [nt, nx].find((length) => length < 2 || length % 2 !== 0);
    if (odd !== undefined) return `nt and nx must be even numbers from 2 up, not ${odd}`;
    if (g2 <= 0) return 'g2 must be positive';
  },
});
