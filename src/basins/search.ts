import type { Random } from '../hmc/random';
import { Frame } from '../linear/frame';
import { realPart } from '../periods';
import { type Basin, type Catalogue, countingBasins, leftOver } from './catalogue';
import { type Arrival, descend } from './descend';
import { type Found, Minima } from './minima';
import { INFLUENCE, ROUNDS, SCOUTS } from './policy';
import { Scouts } from './scouts';
import { isResolved } from './shape';
import type { Terrain } from './terrain';
import { basinsBeyondEdges, tornBasins, weighLost } from './torn';
import { track } from './track';
import { Scales } from './weigh';

export interface Search {
  /** What was found on a contour nearby. */
  earlier?: Catalogue;
  /** Points to descend from, beside the scouts'. */
  points: Float64Array[];
  /** For the first round of scouts, in nominal seconds. With none, only the points descend. */
  work: number;
  random: Random;
}

/**
 * Where a point leads: into a basin; into one too light to list, or off the contour; or somewhere that no ellipsoid
 * describes, such as an endless slope.
 */
export type Home = Basin | 'weightless' | 'uncharted';

export interface Findings {
  catalogue: Catalogue;
  /** Of each of the `points`. */
  homes: Home[];
  /** Whether all the points lead to ground that is level without end. */
  isFlat: boolean;
}

/** Sends scouts downhill from near and far, round after round, until they find no new basin of weight. */
export function searchBasins(terrain: Terrain, { earlier, points, work, random }: Search): Findings {
  const minima = new Minima(terrain);
  const [scales, scouts] = [new Scales(terrain, minima, random), new Scouts(terrain, random)];
  const { followed, lost } = earlier?.basins.length
    ? track(terrain, minima, earlier, random)
    : { followed: [], lost: [] };
  const tracked = new Set(minima.list);
  const arrivals = descend(
    terrain,
    points.map((start) => ({ start, firstStep: SCOUTS.firstStep })),
  );
  const reached = arrivals.map((arrival) => minima.add(arrival));

  let { scouts: sent = 0, reach = 0 } = earlier ?? {};
  const blocked: Arrival[] = [];
  const sendScouts = (known: Frame[]): void => {
    const party = Array.from({ length: SCOUTS.party(terrain.size) }, () => scouts.next(known));
    descend(terrain, party).forEach((arrival, k) => {
      if (arrival.ending === 'blocked') blocked.push(arrival);
      if (!minima.add(arrival)) return;
      reach = realPart(party[k].start, terrain.ground.periods).reduce((most, x) => Math.max(most, Math.abs(x)), reach);
    });
    sent += party.length;
  };

  let weighed = scales.weigh();
  // Where Re S does not confine the variables, no basin can hold the chains, and a flow must come first.
  const isFlat = terrain.ground.tau === 0 && reached.length > 0 && reached.every((found) => found?.kind === 'flat');
  const areTooMany = (): boolean => minima.isFull || leftOver([...weighed.values()]) > ROUNDS.mostLeftOver;
  let [known, isComplete] = [tracked, isFlat];
  for (let round = 0; round < ROUNDS.most && !isComplete && work > 0; round++) {
    if (areTooMany() || (round > 0 && terrain.work > ROUNDS.mostWork)) break;
    const counting = countingBasins({ basins: [...weighed.values()] });
    const frames = counting.map(({ centre, precision }) => new Frame(centre, precision));
    const [enoughWork, enoughScouts] = [
      terrain.work + (work * 2 ** Math.abs(round - 1)) / 2,
      sent + ROUNDS.scoutsPerBasin * (counting.length - 1),
    ];
    do sendScouts(frames);
    while ((terrain.work < enoughWork || sent < enoughScouts) && terrain.work < ROUNDS.mostWork && !minima.isFull);
    weighed = scales.weigh();
    const weighty = [...weighed].filter(([, { influence }]) => influence >= INFLUENCE.weighty).map(([found]) => found);
    // A lone basin that the points led to is no news.
    const isLone = weighty.length === 1 && reached.includes(weighty[0]);
    isComplete = isLone || weighty.every((found) => known.has(found));
    known = new Set(minima.list);
  }
  const basins = [...weighed.values()];
  isComplete &&= !areTooMany();
  // Shares in a list that was not whole mean nothing.
  const missing = earlier?.isComplete
    ? [...weighLost(terrain, earlier, lost), ...tornBasins(terrain, followed, weighed)]
    : [];
  const unseen = isComplete ? basinsBeyondEdges(terrain, basins, blocked) : [];
  const lostInfluence = [...missing, ...unseen, ...blurred(basins)].reduce(
    (sum, { influence }) => sum + influence,
    earlier?.lostInfluence ?? 0,
  );
  return {
    catalogue: {
      tau: terrain.ground.tau,
      basins: basins.filter(({ influence }) => influence > INFLUENCE.followed).slice(0, 2 * ROUNDS.components.most),
      isComplete,
      scouts: sent,
      reach,
      lostInfluence,
    },
    homes: arrivals.map((arrival, k) => homeOf(arrival, reached[k], weighed)),
    isFlat,
  };
}

/** Chains hold their places as offsets from the first basin. These are too narrow for the digits that this leaves. */
function blurred(basins: readonly Basin[]): Basin[] {
  const offsetOf = ({ centre }: Basin): Float64Array => centre.map((x, i) => x - basins[0].centre[i]);
  return basins.filter((basin) => !isResolved(basin.precision, offsetOf(basin)));
}

function homeOf({ ending }: Arrival, found: Found | undefined, weighed: Map<Found, Basin>): Home {
  const basin = found && weighed.get(found);
  if (basin) return basin.influence >= INFLUENCE.counts ? basin : 'weightless';
  return ending === 'off-contour' || found?.kind === 'basin' || found?.kind === 'artefact' ? 'weightless' : 'uncharted';
}
