import { Frame } from '../linear/frame';
import type { Mass } from './mass';
import { isSlight, type Mixture, MixtureDensity, narrowestWidth } from './mixture';

/** What a chain needs to know of a component, and of the region in which that has the highest density. */
export interface Cell {
  basin: number;
  logBoost: number;
  logShare: number;
  isSlight: boolean;
  /** What one of its samples counts for, against the average one. */
  importance: number;
  logInfluencePerWeight: number;
  /** About how far the potential lies above that in the first cell. */
  floor: number;
  /** The factor on the step. Powers of 2 let most neighbours share one. */
  stepScale: number;
}

/** A mixture, made ready for the chains of one mass. */
export class Atlas {
  readonly density: MixtureDensity;
  readonly massFrame: Frame;
  /** Each component's narrowest width, in the white coordinates of the mass. */
  readonly widths: Float64Array;
  readonly shares: Float64Array;
  readonly cells: Cell[];

  constructor(
    readonly mixture: Mixture,
    mass: Mass,
  ) {
    const { components } = mixture;
    this.density = new MixtureDensity(mixture);
    this.massFrame = new Frame(mass.centre, mass.matrix);
    this.widths = Float64Array.from(components, ({ precision }) => narrowestWidth(precision, mass.matrix));
    this.shares = Float64Array.from(components, ({ share }) => share);
    const logShares = this.shares.map(Math.log);
    const floors = components.map(({ logBoost }, k) => logBoost - logShares[k] - this.density.frames[k].logScale);
    this.cells = components.map(({ basin, logBoost, share, influence, weight }, k) => ({
      basin,
      logBoost,
      logShare: logShares[k],
      isSlight: isSlight({ influence, share }),
      importance: influence / share,
      logInfluencePerWeight: Math.log(influence / weight),
      floor: floors[k] - floors[0],
      stepScale: 2 ** Math.round(Math.log2(this.widths[k] / this.widths[0])),
    }));
  }
}
