import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pack, unpack } from '../../src/run/parcel';
import type { Chain } from '../../src/sampler/jobs';

const number = fc.double({ noNaN: true });
const numbers = (length: number) => fc.array(number, { minLength: length, maxLength: length });

/** An object with a number for each name, and these other fields. The `optional` ones may be absent. */
function fields(names: string[], others: Record<string, fc.Arbitrary<unknown>> = {}, optional: string[] = []) {
  const all = { ...Object.fromEntries(names.map((name) => [name, number])), ...others };
  const requiredKeys = Object.keys(all).filter((name) => !optional.includes(name));
  return fc.record(all, { requiredKeys, noNullPrototype: true });
}

function chainOf(size: number, basinCount: number) {
  const [random, list] = [fields(['c', 's0', 's1', 's2']), numbers(basinCount)];
  const rejections = fields(['metropolis', 'divergence', 'nonFinite', 'actionFell']);
  const hazards = fields(['streak', 'trapped', 'cut', 'logCutWeight'], {}, ['logCutWeight']);
  const lists = { entries: list, modulus: list, real: list, imaginary: list };
  const basins = fields(['passages', 'logScale'], lists, ['logScale']);
  const counts = fields(['trajectories', 'crossings'], { rejections, hazards, basins }, ['hazards', 'basins']);
  const position = fc.float64Array({ minLength: size, maxLength: size });
  const paths = fields([], { random, logRatios: numbers(2) });
  return fields(['tau', 'side'], { position, random, counts, paths }, ['paths']);
}

test('chains come out of a parcel as they went in', () => {
  const count = fc.integer({ min: 1, max: 5 });
  const batches = fc.tuple(count, count).chain(([size, basins]) => fc.array(chainOf(size, basins), { minLength: 1 }));
  fc.assert(
    fc.property(batches, (chains) => {
      expect(unpack(structuredClone(pack(chains as unknown as Chain[])))).toStrictEqual(chains);
    }),
    { seed: 1 },
  );
});
