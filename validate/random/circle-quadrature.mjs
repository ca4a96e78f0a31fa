// Integrals over angles, by the trapezoid rule on circles that are shifted into the complex plane.
import { complex, sum } from './complex.mjs';
import { listOf } from './draws.mjs';

export function circle(resolution, shift = 0) {
  const count = Math.round(48 * resolution);
  return listOf(count, (index) => complex((2 * Math.PI * index) / count, shift));
}

/** The sum over j of first[j] · second[i − j], with indices around the circle. */
export function convolve(first, second) {
  return first.map((_, index) => sum(first.map((entry, other) => entry.mul(second.at(index - other)))));
}

export const modulus = (value) => complex(value.abs());

/** The imaginary shifts with the least ∫|exp(−S)|. Its log is convex in them, so a descent finds them. */
export function bestShifts(count, sumOfModuli) {
  let shifts = listOf(count, () => 0);
  let least = sumOfModuli(shifts);
  for (const step of [0.4, 0.1, 0.025]) {
    for (let moved = true; moved;) {
      moved = false;
      for (let move = 0; move < 2 * count; move++) {
        const trial = shifts.with(move >> 1, shifts[move >> 1] + (move % 2 ? step : -step));
        const value = sumOfModuli(trial);
        if (value < least) [shifts, least, moved] = [trial, value, true];
      }
    }
  }
  return shifts;
}
