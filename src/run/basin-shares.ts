import { type ChartedBasin, describePoint } from '../diagnose/basins';
import type { SearchRecord } from '../diagnose/evidence';
import type { Pair } from '../graph/complex';
import { isSlight } from '../hmc/mixture';
import { type Layout, OwnValues, partsOf } from '../model/layout';
import type { StoredSettings } from '../sampler/settings';
import { type ChainCounts, totalOver } from '../stats/samples';

/** A region around a minimum of Re S on the contour. On a flowed contour it is, as a rule, a thimble. */
export interface BasinShare {
  /** In the real variables x that the contour starts from. Fields have their own values. */
  centre: number[];
  /** Of Σ|w|. It is measured where there are `entries`, and is warm-up's estimate where not. */
  share: number;
  /** Its part of Σw. These sum to 1, and are larger than their shares where basins cancel. */
  contribution?: Pair;
  /** How often a chain came in from another basin. */
  entries?: number;
}

const SHOWN_FIELDS = 6;

/** Like `phi = (0.1, 2), r = 3`. */
export function describeFields(fields: Layout, x: readonly number[]): string {
  const named = partsOf(fields, x).map((part, k) => `${fields[k].name} = ${describePoint(part)}`);
  return [...named.slice(0, SHOWN_FIELDS), ...(fields.length > SHOWN_FIELDS ? ['…'] : [])].join(', ');
}

/** By their numbers. A sampler that does not jump has none. */
export function chartedBasins({ mixture }: Pick<StoredSettings, 'mixture'>, fields?: Layout): ChartedBasin[] {
  const values = new OwnValues(fields);
  const components = mixture?.components ?? [];
  return Array.from({ length: Math.max(-1, ...components.map(({ basin }) => basin)) + 1 }, (_, number) => {
    const own = components.filter(({ basin }) => basin === number);
    const sum = (name: 'weight' | 'influence'): number => own.reduce((total, component) => total + component[name], 0);
    const centre = values.realPoint(own[0]?.centre ?? []);
    return {
      centre,
      ...(fields && { place: describeFields(fields, centre) }),
      weight: sum('weight'),
      influence: sum('influence'),
      hasSlightCells: own.some(isSlight),
    };
  });
}

/** The largest first. `counts` must be those of chains that ran with these settings. */
export function basinShares(
  settings: StoredSettings,
  search: SearchRecord | undefined,
  counts: readonly ChainCounts[],
  weighted: boolean,
  fields?: Layout,
): BasinShare[] {
  const charted = chartedBasins(settings, fields);
  if (charted.length === 0) {
    const values = new OwnValues(fields);
    return search?.basins.map((basin) => ({ ...basin, centre: values.realPoint(basin.centre) })) ?? [];
  }
  const highest = Math.max(...counts.map(({ basins }) => basins?.logScale ?? -Infinity));
  const sums = (name: 'modulus' | 'real' | 'imaginary'): number[] =>
    charted.map((_, k) =>
      totalOver(counts, ({ basins }) =>
        basins?.logScale === undefined ? 0 : basins[name][k] * Math.exp(basins.logScale - highest),
      ),
    );
  const [modulus, real, imaginary] = [sums('modulus'), sums('real'), sums('imaginary')];
  const [total, re, im] = [modulus, real, imaginary].map((parts) => parts.reduce((sum, part) => sum + part));
  const square = re * re + im * im;
  return charted
    .map(({ centre, weight }, k): BasinShare => {
      if (!weighted || !(square > 0)) return { centre: [...centre], share: weight };
      return {
        centre: [...centre],
        share: modulus[k] / total,
        contribution: [(real[k] * re + imaginary[k] * im) / square, (imaginary[k] * re - real[k] * im) / square + 0],
        entries: totalOver(counts, ({ basins }) => basins?.entries[k] ?? 0),
      };
    })
    .sort((a, b) => b.share - a.share);
}
