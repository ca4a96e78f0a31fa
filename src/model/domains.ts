// The sampler's coordinate u runs over the whole line. These are the maps that carry it into a domain with an end.
import { Complex, type Pair } from '../graph/complex';
import { ELEMENTARY } from '../graph/elementary';

/** As JSON holds it: an infinite end is null. */
export type StoredDomain = 'real' | 'angle' | 'positive' | [low: number | null, high: number | null];

/**
 * x = anchor + direction × g(direction × u), where g is exp on a half line, and width × sigmoid on an interval. The
 * anchor is the end nearer to zero, where doubles lie densest, so x keeps its digits near both ends.
 */
export interface DomainMap {
  anchor: number;
  /** From the anchor into the domain. */
  direction: 1 | -1;
  /** The other end, unless it is infinite. */
  opposite?: number;
}

export function endsOf(domain: StoredDomain): Pair {
  if (typeof domain !== 'string') return [domain[0] ?? -Infinity, domain[1] ?? Infinity];
  return [domain === 'positive' ? 0 : -Infinity, Infinity];
}

/** Nothing, where the coordinate is the variable itself. */
export function mapOf(domain: StoredDomain): DomainMap | undefined {
  const [low, high] = endsOf(domain);
  const [anchor, opposite] = Math.abs(low) <= Math.abs(high) ? [low, high] : [high, low];
  if (!Number.isFinite(anchor)) return undefined;
  return { anchor, direction: anchor < opposite ? 1 : -1, ...(Number.isFinite(opposite) && { opposite }) };
}

export function domainText(domain: StoredDomain): string {
  return typeof domain === 'string' ? domain : `[${endsOf(domain).join(', ')}]`;
}

export interface MappedPoint {
  value: Complex;
  /** dx/du. */
  slope: Complex;
  /** The first two derivatives of log(dx/du). */
  logSlopeDerivatives: [Complex, Complex];
}

function sigmoid(u: Complex): Complex {
  const decay = (u.re < 0 ? u : u.neg()).exp();
  return (u.re < 0 ? decay : new Complex(1)).div(decay.add(1));
}

export function mappedPoint(map: DomainMap | undefined, u: Complex): MappedPoint {
  const zero = new Complex(0);
  if (!map) return { value: u, slope: new Complex(1), logSlopeDerivatives: [zero, zero] };
  const { anchor, direction, opposite } = map;
  const inward = u.mul(direction);
  if (opposite === undefined) {
    const slope = inward.exp();
    return { value: slope.mul(direction).add(anchor), slope, logSlopeDerivatives: [new Complex(direction), zero] };
  }
  const [share, rest] = [sigmoid(inward), sigmoid(inward.neg())];
  const bell = share.mul(rest);
  return {
    value: share.mul(opposite - anchor).add(anchor),
    slope: bell.mul(Math.abs(opposite - anchor)),
    logSlopeDerivatives: [rest.sub(share).mul(direction), bell.mul(-2)],
  };
}

/** log(dx/du), on the branch that the traced action takes. */
export function logSlopeOf(map: DomainMap | undefined, u: Complex): Complex {
  if (!map) return new Complex(0);
  if (map.opposite === undefined) return u.mul(map.direction);
  const outward = u.re < 0 ? u : u.neg();
  return outward.sub(ELEMENTARY.log1p(outward.exp()).mul(2)).add(Math.log(Math.abs(map.opposite - map.anchor)));
}

/** The inverse, for a real value. It is not finite unless that lies strictly between the ends. */
export function coordinateOf(map: DomainMap | undefined, x: number): number {
  if (!map) return x;
  const { anchor, direction, opposite } = map;
  const logRest = opposite === undefined ? 0 : Math.log(direction * (opposite - x));
  return direction * (Math.log(direction * (x - anchor)) - logRest);
}
