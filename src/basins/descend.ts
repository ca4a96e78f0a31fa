import type { Kernel } from '../kernel/kernel';
import type { Frame } from '../linear/frame';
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
  index: number;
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
  const { size, ground } = terrain;
  const kernel = terrain.whiteKernel();
  const party = new Party(terrain, kernel, scouts);
  const forces = kernel.chains * terrain.forceWork;
  while (party.takePlaces()) {
    ground.aboutToWork?.(forces);
    kernel.evaluate(true);
    terrain.work += forces + party.active * (DESCENT.work.fixed + DESCENT.work.perVariable * size);
    party.readSlopes();
  }
  terrain.work += scouts.length * (DESCENT.work.scout + 2 * solveWork(ground.mass.matrix));
  return party.arrivals;
}

/** Scouts that take turns in the lanes of one kernel. */
class Party {
  readonly arrivals: Arrival[];
  active = 0;
  private next = 0;
  private readonly lanes: Lane[];
  private readonly vector: Float64Array;
  private readonly massFrame: Frame;
  private readonly tau: number;

  constructor(
    terrain: Terrain,
    private readonly kernel: Kernel,
    private readonly scouts: readonly Scout[],
  ) {
    const descents = DESCENTS.get(terrain) ?? [];
    DESCENTS.set(terrain, descents);
    this.lanes = Array.from(kernel.tau, (_, index) => ({
      index,
      descent: (descents[index] ??= new Descent(terrain.size)),
      scout: -1,
      rung: 0,
      isClimbing: false,
    }));
    this.arrivals = new Array<Arrival>(scouts.length);
    this.vector = new Float64Array(terrain.size);
    this.massFrame = terrain.massFrame;
    this.tau = terrain.ground.tau;
  }

  /** Gives the kernel the points that are wanted next, and says whether there are any. */
  takePlaces(): boolean {
    const { position, chains } = this.kernel;
    for (const lane of this.lanes) {
      if (lane.scout < 0 && this.next < this.scouts.length) this.setOut(lane);
      const { trial } = lane.descent;
      for (let i = 0; i < trial.length; i++) position[i * chains + lane.index] = trial[i];
    }
    return this.active > 0;
  }

  readSlopes(): void {
    const { kernel, vector } = this;
    for (const lane of this.lanes) {
      const { descent, scout, index } = lane;
      if (scout < 0) continue;
      for (let i = 0; i < vector.length; i++) vector[i] = kernel.gradient[i * kernel.chains + index];
      const before = descent.value;
      const ending = descent.take(valueAt(kernel, index), vector);
      if (descent.value !== before) this.scouts[scout].trail?.push(this.massFrame.at(descent.position));
      if (ending) this.end(lane, ending);
    }
  }

  private setOut(lane: Lane): void {
    [lane.scout, lane.rung, lane.isClimbing] = [this.next++, 0, false];
    const { start, firstStep } = this.scouts[lane.scout];
    this.massFrame.whiten(start, this.vector);
    this.begin(lane, this.vector, firstStep);
    this.active++;
  }

  private begin({ index, rung, descent }: Lane, start: Float64Array, firstStep: number): void {
    const { factor } = DESCENT.ladder;
    this.kernel.tau[index] = this.tau / factor ** rung;
    descent.begin(start, firstStep, factor ** -rung);
  }

  private end(lane: Lane, ending: Ending): void {
    const { factor, rungs } = DESCENT.ladder;
    const { descent, scout } = lane;
    if (ending === 'off-contour' && !lane.isClimbing && lane.rung < rungs && this.tau > 0) {
      lane.rung++;
      this.begin(lane, descent.trial, this.scouts[scout].firstStep);
    } else if (ending === 'settled' && lane.rung > 0) {
      [lane.rung, lane.isClimbing] = [lane.rung - 1, true];
      this.begin(lane, descent.position, 1 / factor);
    } else {
      const reached = lane.rung > 0 ? 'off-contour' : ending;
      this.arrivals[scout] = { ending: reached, point: this.massFrame.at(descent.position), value: descent.value };
      lane.scout = -1;
      this.active--;
    }
  }
}
