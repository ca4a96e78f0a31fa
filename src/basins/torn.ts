// A basin with no saddle of its own fades as the flow goes on. So does a thimble that long Euler steps have folded, or
// torn off the contour, though its part of the integral stays. So a fading is believed only where the steps are
// stable, and a finer flow agrees.
import { Random } from '../hmc/random';
import { LIMITS } from '../limits';
import { leastBy } from '../stats/descriptive';
import { type Basin, type Catalogue, countingBasins } from './catalogue';
import { type Arrival, descend, type Scout } from './descend';
import { type Found, Minima } from './minima';
import { INFLUENCE, SCOUTS, TORN } from './policy';
import { climbAt, localRate } from './rate';
import type { Terrain } from './terrain';
import { firstStepFrom, type Followed, squaredWidthsFrom } from './track';
import { Scales } from './weigh';

/** The basins of weight for whose fading the Euler steps may be to blame. */
export function tornBasins(terrain: Terrain, followed: Followed[], weighed: Map<Found, Basin>): Basin[] {
  const weightOf = ({ after }: Followed): number => weighed.get(after)?.weight ?? 0;
  const keptBy = (one: Followed): number => weightOf(one) / one.before.weight;
  const weighty = followed.filter(({ before }) => before.influence >= INFLUENCE.weighty);
  if (weighty.length < 2 || terrain.ground.tau === 0) return [];
  const heaviest = leastBy(weighty, (one) => -weightOf(one));
  const faded = weighty.filter((one) => keptBy(one) < TORN.kept * keptBy(heaviest));
  if (faded.length === 0) return [];
  const basins = [heaviest, ...faded].map(({ before }) => before);
  const [unit, ...finer] = onFinerFlow(terrain, terrain.ground.tau, basins).map((basin) => basin?.weight ?? 0);
  return faded
    .filter(
      (one, k) =>
        isUnstableAt(terrain, one.after.centre) ||
        (unit > 0 && finer[k] / unit > (TORN.heavier * weightOf(one)) / weightOf(heaviest)),
    )
    .map(({ before }) => before);
}

/**
 * Long steps can also deepen a slight basin, which is then missed on the next contour. Its part of the integral is no
 * more than its weight on any contour. So where a finer flow shows it to be slight, no more than that has been lost.
 */
export function weighLost(terrain: Terrain, { basins: [leader], tau }: Catalogue, lost: Basin[]): Basin[] {
  const doubted = lost.filter(({ influence }) => influence >= INFLUENCE.counts);
  if (doubted.length === 0 || doubted.includes(leader) || tau === 0) return lost;
  const [unit, ...finer] = onFinerFlow(terrain, tau, [leader, ...doubted]);
  return lost.map((basin) => {
    const again = unit && finer[doubted.indexOf(basin)];
    return again && again.influence < Math.min(basin.influence, INFLUENCE.weighty) ? again : basin;
  });
}

/**
 * A thimble may be cut off as soon as the flow comes to it, and then was never a basin. What is left is a slope down to
 * the contour's edge, at which scouts are `blocked`. These are the basins that a finer flow has beyond the lowest edges.
 */
export function basinsBeyondEdges(terrain: Terrain, basins: Basin[], blocked: Arrival[]): Basin[] {
  const known = countingBasins({ basins });
  const edges = known.length > 0 && terrain.ground.tau > 0 ? lowestEdges(known[0], blocked) : [];
  if (edges.length === 0) return [];
  const finer = finerFlow(terrain, terrain.ground.tau);
  const minima = new Minima(finer);
  const scouts = edges.map(({ point }) => ({ start: point, firstStep: SCOUTS.firstStep }));
  const reached = descend(finer, [...scoutsFrom(finer, known), ...scouts]).map((arrival) => minima.add(arrival));
  const [own, beyond] = [reached.slice(0, known.length), reached.slice(known.length)];
  const isNews = own[0] && beyond.some((found) => found && found !== own[0]);
  const weighed = isNews ? [...new Scales(finer, minima, Random.fromLabels('finer flow')).weigh()] : [];
  terrain.work += finer.work;
  const isKnown = (found: Found, { weight }: Basin): boolean =>
    known.some((basin, k) => own[k] === found && TORN.heavier * basin.weight > weight);
  return weighed.filter(([found, basin]) => beyond.includes(found) && !isKnown(found, basin)).map(([, basin]) => basin);
}

/** One scout for each edge that is low enough to count. Those at one edge have about the same level. */
function lowestEdges(leader: Basin, blocked: Arrival[]): Arrival[] {
  const edges: Arrival[] = [];
  for (const arrival of blocked.toSorted((a, b) => a.value - b.value)) {
    if (edges.length === TORN.edges.most || !(Math.exp(leader.value - arrival.value) > INFLUENCE.counts)) break;
    if (edges.every(({ value }) => arrival.value > value + TORN.edges.apart)) edges.push(arrival);
  }
  return edges;
}

/** An Euler step overshoots a saddle by more than it set out from once ε × the rate is above 2. */
function isUnstableAt(terrain: Terrain, x: Float64Array): boolean {
  const { action, contour, tau } = terrain.ground;
  const z = terrain.flowed(x);
  const taming = contour.lambda ? 1 + climbAt(action, z) / contour.lambda ** 2 : 1;
  return ((tau / contour.flowSteps) * localRate(action, z, contour.preconditioner)) / taming > 2;
}

/** Each basin as it is at this τ with more steps, if it is found there. */
function onFinerFlow(terrain: Terrain, tau: number, basins: Basin[]): (Basin | undefined)[] {
  const finer = finerFlow(terrain, tau);
  const minima = new Minima(finer);
  const reached = descend(finer, scoutsFrom(finer, basins)).map((arrival, k) => {
    const distance = squaredWidthsFrom(finer, basins[k], arrival.point);
    return distance < TORN.radii ** 2 * terrain.size ? minima.add(arrival, basins[k]) : undefined;
  });
  const weighed = new Scales(finer, minima, Random.fromLabels('finer flow')).weigh();
  terrain.work += finer.work;
  return reached.map((found, k) => (found?.earlier === basins[k] ? weighed.get(found) : undefined));
}

function finerFlow(terrain: Terrain, tau: number): Terrain {
  return terrain.at(tau, Math.min(TORN.finer * terrain.ground.contour.flowSteps, LIMITS.flowSteps));
}

function scoutsFrom(terrain: Terrain, basins: Basin[]): Scout[] {
  return basins.map((basin) => ({ start: basin.centre, firstStep: firstStepFrom(terrain, basin) }));
}
