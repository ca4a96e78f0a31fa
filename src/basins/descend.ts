import { solveWork } from '../sampler/work';
import { Descent, type Ending } from './descent';
import { DESCENT } from './policy';
import { type Terrain, valueAt } from './terrain';

/** A point from which to go downhill. */
export interface Scout {
  start: Float64Array;
  /** In the white coordinates of the mass. */
  firstStep: number;
  /** If given, it receives the scout's place after each step that has moved it. */
  trail?: Float64Array[];
}

export interface Arrival {
  ending: Ending;
  point: Float64Array;
  value: number;
}

interface Lane {
  descent: Descent;
  /** The scout's number, or −1 while the lane is idle. */
  scout: number;
  /** How far down the ladder of flow times it is. */
  rung: number;
  isClimbing: boolean;
}

/** Their arrays take longer to make than a small party takes to descend. */
const DESCENTS = new WeakMap<Terrain, Descent[]>();

/**
 * Follows each scout downhill. A basin narrows as τ grows, and around it the flow overflows. So a scout that starts off
 * the contour descends first at a much smaller τ, where the basin is still wide.
 */
export function descend(terrain: Terrain, scouts: readonly Scout[]): Arrival[] {
  const { size, massFrame, ground } = terrain;
  const kernel = terrain.whiteKernel();
  const { chains } = kernel;
  const { factor, rungs } = DESCENT.ladder;
  const vector = new Float64Array(size);
  const arrivals = new Array<Arrival>(scouts.length);
  const descents = DESCENTS.get(terrain) ?? [];
  DESCENTS.set(terrain, descents);
  const lanes = Array.from(kernel.tau, (_, index): Lane => ({
    descent: (descents[index] ??= new Descent(size)),
    scout: -1,
    rung: 0,
    isClimbing: false,
  }));
  let [next, active] = [0, 0];

  const begin = (lane: Lane, index: number, start: Float64Array, firstStep: number): void => {
    kernel.tau[index] = ground.tau / factor ** lane.rung;
    lane.descent.begin(start, firstStep, factor ** -lane.rung);
  };
  const end = (lane: Lane, index: number, ending: Ending): void => {
    const { descent } = lane;
    const { firstStep } = scouts[lane.scout];
    if (ending === 'off-contour' && !lane.isClimbing && lane.rung < rungs && ground.tau > 0) {
      lane.rung++;
      begin(lane, index, descent.trial, firstStep);
    } else if (ending === 'settled' && lane.rung > 0) {
      [lane.rung, lane.isClimbing] = [lane.rung - 1, true];
      begin(lane, index, descent.position, 1 / factor);
    } else {
      const reached = lane.rung > 0 ? 'off-contour' : ending;
      arrivals[lane.scout] = { ending: reached, point: massFrame.at(descent.position), value: descent.value };
      lane.scout = -1;
      active--;
    }
  };

  while (next < scouts.length || active > 0) {
    for (let index = 0; index < chains; index++) {
      const lane = lanes[index];
      if (lane.scout < 0 && next < scouts.length) {
        [lane.scout, lane.rung, lane.isClimbing] = [next++, 0, false];
        massFrame.whiten(scouts[lane.scout].start, vector);
        begin(lane, index, vector, scouts[lane.scout].firstStep);
        active++;
      }
      const { trial } = lane.descent;
      for (let i = 0; i < size; i++) kernel.position[i * chains + index] = trial[i];
    }
    ground.aboutToWork?.(chains * terrain.forceWork);
    kernel.evaluate(true);
    terrain.work += chains * terrain.forceWork + active * (DESCENT.work.fixed + DESCENT.work.perVariable * size);
    for (let index = 0; index < chains; index++) {
      if (lanes[index].scout < 0) continue;
      for (let i = 0; i < size; i++) vector[i] = kernel.gradient[i * chains + index];
      const { descent, scout } = lanes[index];
      const before = descent.value;
      const ending = descent.take(valueAt(kernel, index), vector);
      if (descent.value !== before) scouts[scout].trail?.push(massFrame.at(descent.position));
      if (ending) end(lanes[index], index, ending);
    }
  }
  terrain.work += scouts.length * (DESCENT.work.scout + 2 * solveWork(ground.mass.matrix));
  return arrivals;
}
