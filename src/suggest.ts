import { distance } from 'fastest-levenshtein';

const sorted = (name: string): string => [...name].sort().join('');

/** The number of slips between two names. Letters that are only out of order count as one. */
function slips(one: string, other: string): number {
  return Math.min(distance(one, other), sorted(one) === sorted(other) ? 1 : Infinity);
}

/** The end of a message about an unknown name: the nearest of `names` if one is near, and all of them. */
export function suggest(unknown: string, names: readonly string[]): string {
  if (names.length === 0) return 'there are none';
  const gap = (name: string): number => slips(unknown.toLowerCase(), name.toLowerCase());
  const nearest = names.reduce((best, name) => (gap(name) < gap(best) ? name : best));
  const choices = `the choices are ${names.join(', ')}`;
  const isNear = gap(nearest) <= Math.max(unknown.length, nearest.length) / 2;
  return isNear ? `did you mean ${nearest}? (${choices})` : choices;
}
