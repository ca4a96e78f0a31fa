import { bestShifts, circle, convolve, modulus } from '../circle-quadrature.mjs';
import { complex, sum } from '../complex.mjs';
import { listOf } from '../draws.mjs';
import { code } from '../model-file.mjs';

const same = (value) => value;

/**
 * The integral over a chain, by transfer matrices on shifted circles. `atSite(angle, index)` and `atLink(step, index)`
 * are the factors of its weight, and link number i leads into site number i.
 */
function overChain({ ends, shifts, resolution, atSite, atLink }) {
  let vector;
  let angles;
  shifts.forEach((shift, index) => {
    angles = circle(resolution, shift);
    const steps =
      index === 0 ? angles.map((angle) => angle.sub(ends[0])) : circle(resolution, shift - shifts[index - 1]);
    const links = steps.map((step) => atLink(step, index));
    vector = (vector ? convolve(vector, links) : links).map((entry, node) => entry.mul(atSite(angles[node], index)));
  });
  return sum(vector.map((entry, node) => entry.mul(atLink(angles[node].neg().add(ends[1]), shifts.length))));
}

/**
 * A rotor's path between two fixed angles. Each step Δ adds −stiffness · cos Δ − i θ sin Δ/2π to S. Each angle φ adds
 * −field · cos(φ − direction), and one of them −i charge · φ.
 */
export default {
  name: 'rotor',
  draw(draw) {
    const size = draw.whole(1, 4);
    const [stiffness, theta, field] = [
      draw.logUniform(0.3, 20),
      draw.uniform(-Math.PI, Math.PI),
      draw.logUniform(0.1, 5),
    ];
    const [direction, ...ends] = listOf(3, () => draw.uniform(-Math.PI, Math.PI));
    const [charge, charged] = [draw.whole(0, 5), draw.whole(0, size - 1)];
    const charges = listOf(size, (index) => (index === charged ? charge : 0));
    const twist = complex(0, theta / (2 * Math.PI));
    const link = (step) => step.cos().mul(stiffness).add(step.sin().mul(twist));
    const site = (angle, index) =>
      angle
        .sub(direction)
        .cos()
        .mul(field)
        .add(angle.mul(complex(0, charges[index])));
    const stepsOf = (point) => [...point, ends[1]].map((angle, index) => complex(angle - [ends[0], ...point][index]));
    const integral = (shifts, resolution, { onSite = same, onLink = same } = {}) =>
      overChain({
        ends,
        shifts,
        resolution,
        atSite: (angle, index) => onSite(site(angle, index).exp(), angle, index),
        atLink: (step, index) => onLink(link(step).exp(), step, index),
      });
    const moduli = { onSite: modulus, onLink: modulus };
    const shifts = bestShifts(size, (trial) => integral(trial, 0.5, moduli).re);
    return {
      description: `A rotor of stiffness ${stiffness} at θ = ${theta}, in the field ${field}, with the charge ${charge}.`,
      size,
      period: 2 * Math.PI,
      definitions: [
        code`const steps = (z: tf.Tensor) => tf.concat([z, tf.tensor([${ends[1]}])]).sub(tf.concat([tf.tensor([${ends[0]}]), z]));`,
        'const winding = (z: tf.Tensor) => steps(z).sin().sum().div(2 * Math.PI);',
      ],
      action: {
        source: [
          code`const energy = steps(z).cos().sum().mul(${stiffness}).add(z.sub(${direction}).cos().sum().mul(${field}));`,
          code`const phase = winding(z).mul(${theta}).add(z.mul(${charges}).sum());`,
          'return energy.add(phase.mul(complex(0, 1))).neg();',
        ],
        at: (point) =>
          sum([...stepsOf(point).map(link), ...point.map((angle, index) => site(complex(angle), index))]).neg(),
      },
      observables: {
        cosine: { source: 'z.slice(0, 1).cos().sum()', at: (point) => complex(point[0]).cos() },
        winding: {
          source: 'winding(z)',
          at: (point) => sum(stepsOf(point).map((step) => step.sin())).div(2 * Math.PI),
        },
      },
      somewhere: (stream) => listOf(size, () => stream.uniform(-Math.PI, Math.PI)),
      solve(resolution) {
        const total = integral(shifts, resolution);
        const mean = (insertion) => integral(shifts, resolution, insertion).div(total);
        const cosine = mean({ onSite: (weight, angle, index) => (index === 0 ? weight.mul(angle.cos()) : weight) });
        const sines = listOf(size + 1, (chosen) =>
          mean({ onLink: (weight, step, index) => (index === chosen ? weight.mul(step.sin()) : weight) }),
        );
        const coherence = total.abs() / integral(shifts, resolution, moduli).re;
        return { values: { cosine, winding: sum(sines).div(2 * Math.PI) }, coherence };
      },
    };
  },
};
