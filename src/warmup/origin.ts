// A bounded field is sampled by a logarithm, so a change of its units moves the origin of that coordinate. And there
// the curvature differs exponentially from place to place. So warm-up first finds where such a field's weight lies.
import type { CompiledAction } from '../kernel/compiled-action';
import { fromReal } from '../kernel/vectors';
import { mapOf } from '../model/domains';
import { mapsOf, partsOf } from '../model/layout';
import { ORIGIN } from './policy';
import type { Task } from './task';

type Given = Pick<Task, 'problem' | 'action'>;

const ORIGINS = new WeakMap<CompiledAction, Float64Array>();

/** The point about which the first look is taken. It is 0 for all but the bounded fields. */
export function originOf({ problem: { size, fields = [] }, action }: Given): Float64Array {
  const known = ORIGINS.get(action);
  if (known) return known;
  const origin = new Float64Array(size);
  const bounded = partsOf(fields, [...origin.keys()]).filter((_, k) => mapOf(fields[k].domain));
  for (let sweep = 0; sweep < ORIGIN.sweeps; sweep++) {
    for (const variables of bounded) {
      const place = lowestPlace(action, origin, variables);
      for (const i of variables) origin[i] = place;
    }
  }
  ORIGINS.set(action, origin);
  return origin;
}

/**
 * Moves these variables together, downhill on Re S + Σ |Im dS/du|. The weight cancels where its phase turns fast, so
 * that has a minimum near the saddle even if the integral only oscillates. Where it falls for ever, they stay.
 */
function lowestPlace(action: CompiledAction, point: Float64Array, variables: number[]): number {
  const z = fromReal(point);
  const heightAt = (place: number): number => {
    for (const i of variables) z[2 * i] = place;
    const { action: value, gradient } = action.evaluate(z);
    return variables.reduce((sum, i) => sum + Math.abs(gradient[2 * i + 1]), value[0]);
  };
  const start = point[variables[0]];
  for (const step of [ORIGIN.step, -ORIGIN.step]) {
    let [place, height] = [start, heightAt(start)];
    for (let next = heightAt(place + step); next < height; next = heightAt(place + step)) {
      [place, height] = [place + step, next];
      if (Math.abs(place) > ORIGIN.furthest) return start;
    }
    if (place !== start) return place;
  }
  return start;
}

/** Whether a field on a half line has drifted towards infinity at some of these points. Only overflow stops it there. */
export function hasEscaped(given: Given, points: Float64Array[]): boolean {
  const origin = originOf(given);
  return mapsOf(given.problem.fields ?? []).some(
    (map, i) =>
      map && map.opposite === undefined && points.some((x) => map.direction * (x[i] - origin[i]) > ORIGIN.escaped),
  );
}
