import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import type { Basin } from './catalogue';
import { influencesOf, Moments, normalised } from './influence';
import type { Found, Minima } from './minima';
import { INFLUENCE, ROUNDS, SHAPE } from './policy';
import { logMassOf, roughShape } from './shape';
import type { Terrain } from './terrain';

interface Reading {
  logJacobian: number;
  /** Of the observables, once the basin is worth a closer look. */
  moments?: Moments;
}

/** Weighs basins by their free energy, which counts their width and |det J| as well as their depth. */
export class Scales {
  private readonly readings = new Map<Found, Reading>();

  constructor(
    private readonly terrain: Terrain,
    private readonly minima: Minima,
    private readonly random: Random,
  ) {}

  /** The basins so far, the most influential first. Those that are far too light to count are left out. */
  weigh(): Map<Found, Basin> {
    const { basins: all } = this.minima;
    if (all.length === 0) return new Map();
    if (all.length === 1) return new Map([[all[0], { ...this.place(all[0]), weight: 1, influence: 1 }]]);
    this.readRoughly(all.filter((found) => !this.readings.has(found)));

    const { fixed, perVariable } = SHAPE.worthFitting;
    const floor = Math.max(...all.map((found) => this.logWeight(found))) - fixed - perVariable * this.terrain.size;
    const worthy = all.filter((found) => this.logWeight(found) + found.doubt > floor);
    worthy.sort((a, b) => this.logWeight(b) - this.logWeight(a)).forEach((found) => this.readClosely(found));
    const basins = worthy.filter(({ kind }) => kind === 'basin');
    if (basins.length === 0) return new Map();

    const weights = normalised(basins.map((found) => this.logWeight(found)));
    const influences = influencesOf(
      weights,
      basins.map((found) => this.readings.get(found)?.moments as Moments),
    );
    const leader = basins[weights.indexOf(Math.max(...weights))];
    const weighed = basins.map((found, k): [Found, Basin] => [
      found,
      {
        ...this.place(found),
        weight: weights[k],
        influence: Math.max(influences[k], possibleInfluence(found, influences[k], leader)),
      },
    ]);
    return new Map(weighed.sort(([, a], [, b]) => b.influence - a.influence));
  }

  private place({ centre, value, frame: { precision } }: Found): Omit<Basin, 'weight' | 'influence'> {
    return { centre, precision, value, logMass: logMassOf(value, precision) };
  }

  private logWeight(found: Found): number {
    return this.place(found).logMass + (this.readings.get(found) as Reading).logJacobian;
  }

  private readRoughly(unread: Found[]): void {
    const { terrain } = this;
    terrain.measure(unread.map(({ centre }) => centre)).forEach(({ logJacobian }, k) => {
      const found = unread[k];
      if (!found.isFitted)
        found.frame = new Frame(found.centre, roughShape(terrain, found.centre), terrain.ground.periods);
      this.readings.set(found, { logJacobian: Number.isFinite(logJacobian) ? logJacobian : 0 });
    });
  }

  private readClosely(found: Found): void {
    const { terrain, random } = this;
    const reading = this.readings.get(found) as Reading;
    if (reading.moments) return;
    if (!found.isFitted && terrain.size <= SHAPE.denseUpTo && terrain.work < ROUNDS.mostWork) this.minima.fit(found);
    const draws = Array.from({ length: INFLUENCE.points - 1 }, () =>
      found.frame.at(found.centre.map(() => random.normal())),
    );
    const points = [found.centre, ...draws];
    const [slopes, measurements] = [terrain.slopes(points), terrain.measure(points)];
    const moments = (reading.moments = new Moments(measurements[0].observables.length));
    // A draw that has landed high on a wall is no sample.
    const ceiling = found.value + terrain.size + INFLUENCE.points;
    measurements.forEach(({ observables }, k) => moments.add(observables, Number(slopes[k].value < ceiling)));
  }
}

/**
 * A basin that may count for far more than Laplace's estimate gets samples, which will weigh it. That estimate fails at
 * the bottom of a funnel, and where the flow has bent a basin: there it falls, though Re S has not risen.
 */
function possibleInfluence({ doubt, value, earlier }: Found, estimate: number, leader: Found): number {
  const rise = earlier && leader.earlier ? value - leader.value - (earlier.value - leader.earlier.value) : Infinity;
  const inherited = (earlier?.influence ?? 0) * Math.exp(-Math.max(0, rise));
  return Math.min(INFLUENCE.weighty, Math.max(inherited, Math.max(estimate, Number.MIN_VALUE) * Math.exp(doubt)));
}
