// A field on each kind of domain, and a complex parameter. The integral over phi does not depend on p, which only shifts
// it, and nor does that over an angle, which p shifts into the complex plane.
import * as tf from '@tensorflow/tfjs';
import { complex, Complex, defineModel, response } from 'thimble-hmc';
import { besselRatio } from 'thimble-hmc/models/exact/bessel';

const [LOW, HIGH] = [-1, 2];

/** ∫ exp(−rate p) dp over the interval. */
function interval(rate: Complex): Complex {
  return rate.mul(-LOW).exp().sub(rate.mul(-HIGH).exp()).div(rate);
}

export default defineModel({
  name: 'four-domains',
  params: { sigma: [1, 0.5], beta: 1.5, kappa: 0.3 },
  fields: {
    phi: { shape: [2, 2] },
    theta: { shape: [2], domain: 'angle' },
    r: { domain: 'positive' },
    p: { domain: [LOW, HIGH] },
  },

  action({ phi, theta, r, p }, { sigma, beta, kappa }) {
    const gaussian = phi.sub(p).square().sum().div(2);
    const links = tf.cos(complex(theta, p.mul(-kappa))).mul(beta);
    return gaussian.sub(links.sum()).add(r.add(p).mul(sigma)).sub(r.log().mul(2));
  },

  observables: {
    r: ({ r }) => r,
    r2: ({ r }) => r.square(),
    phi: ({ phi }) => phi.mean(),
    p: ({ p }) => p,
    link: ({ theta }) => tf.exp(complex(0, theta)).mean(),
    slope: response('sigma'),
  },
  derived: { variance: ({ r, r2 }) => r2.sub(r.square()) },

  exact({ sigma: pair, beta, kappa }) {
    const sigma = Complex.from(pair);
    const r = new Complex(3).div(sigma);
    const ends = sigma.mul(-LOW).exp().mul(LOW).sub(sigma.mul(-HIGH).exp().mul(HIGH));
    const p = ends.div(interval(sigma)).add(1).div(sigma);
    return {
      r: r.toJSON(),
      r2: r.mul(4).div(sigma).toJSON(),
      phi: p.toJSON(),
      p: p.toJSON(),
      link: interval(sigma.add(kappa)).div(interval(sigma)).mul(besselRatio(beta)).toJSON(),
      slope: r.add(p).neg().toJSON(),
    };
  },
});
