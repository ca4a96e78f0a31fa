import seedrandom from 'seedrandom';

/** Parameters keep four digits, so that a model file can be read. */
export const rounded = (value) => Number(value.toPrecision(4));

export const listOf = (length, entry) => Array.from({ length }, (_, index) => entry(index));

/** A stream of random parameters that depends on its seed alone. */
export function drawsFrom(seed) {
  const next = seedrandom(seed);
  const draw = {
    chance: (probability) => next() < probability,
    /** Both ends are included. */
    whole: (low, high) => low + Math.floor(next() * (high - low + 1)),
    uniform: (low, high) => rounded(low + next() * (high - low)),
    logUniform: (low, high) => rounded(low * (high / low) ** next()),
    /** Log-uniform in size, and of either sign. */
    signed: (low, high) => (draw.chance(0.5) ? 1 : -1) * draw.logUniform(low, high),
    normal: (width = 1) => rounded(width * Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next())),
  };
  return draw;
}
