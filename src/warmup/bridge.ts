import type { Bridge, StoredReference } from '../bridge/bridge';
import { PATHS, REFERENCE } from '../bridge/policy';
import { fitProducts, type Weighed } from '../bridge/products';
import { fitCircular, fitNormal } from '../bridge/references';
import { Curve } from '../hmc/curve';
import { Location, type Mixture, MixtureDensity } from '../hmc/mixture';
import { commonPeriod, type Periods } from '../periods';
import { pathWork, sampleWork } from '../sampler/work';
import { logistic } from '../stats/chain-record';
import { clamp, leastBy, mean, median, pooledColumn } from '../stats/descriptive';
import { COLUMN, rowWidth } from '../stats/samples';
import type { Budget } from './budget';
import { analysePilot } from './pilot-run';
import type { Task } from './task';
import type { Segment, Walkers } from './walkers';

interface Trial {
  bridge: Bridge;
  /** ∫ pq / (p + q), which is ½ for equal densities. */
  overlap: number;
  /** The squared error of log Z that a nominal second would give. */
  cost: number;
}

/** Fits a reference to a finished sampler, and chooses the paths that give log Z for the least work. */
export async function fitBridge(
  { problem, report }: Pick<Task, 'problem' | 'report'>,
  walkers: Walkers,
  budget: Budget,
): Promise<Bridge> {
  const { compiled, sampler, count } = walkers;
  const { least, most, work } = REFERENCE.samples;
  const rounds = Math.ceil(clamp(work / sampleWork(compiled, sampler), least, most) / count);
  const wanted = { measure: 'withJacobian', keepConfigurations: true } as const;
  const segment = await walkers.advance(rounds * sampler.measureEvery, wanted);
  const { samples, effectiveSamples } = analysePilot(walkers, segment).estimates;
  // Of ⟨w⟩, for one sample and over its square. The observables' own noise is of the same order.
  const weightVariance = samples / Math.max(1, effectiveSamples);

  const direct: Trial[] = [];
  for (const one of referencesFor(walkers, segment, problem.periods))
    direct.push(await runTrial(walkers, one, 0, weightVariance));
  let best = leastBy(direct, ({ overlap }) => -overlap);
  const { reference } = best.bridge;
  const lengths: number[] = [];
  for (
    let steps = PATHS.growth;
    count * pathWork(compiled, sampler, { reference, steps }) <= PATHS.mostWork;
    steps *= PATHS.growth
  )
    lengths.push(steps);
  for (const steps of budget.rationed(lengths)) {
    const isResolved = best.overlap >= PATHS.leastOverlap;
    // Not even paths of no variance could make up for their work.
    if (isResolved && planned(walkers, { reference, steps }, 0, weightVariance).cost >= best.cost) break;
    report(`bridge: an overlap of ${best.overlap.toPrecision(2)}, with ${best.bridge.steps} steps`);
    const trial = await runTrial(walkers, reference, steps, weightVariance);
    if (isResolved && trial.cost >= best.cost) break;
    best = trial;
  }
  report(`bridge: an overlap of ${best.overlap.toPrecision(2)}, with ${best.bridge.steps} steps`);
  return best.bridge;
}

/** Those that are worth a trial. */
function referencesFor({ compiled, sampler }: Walkers, segment: Segment, periods: Periods): StoredReference[] {
  const { size } = compiled;
  const points = segment.configurations.flatMap((all) =>
    Array.from({ length: all.length / size }, (_, k) => all.subarray(k * size, (k + 1) * size)),
  );
  const period = commonPeriod(periods);
  if (period) return [fitCircular(points, period)];
  if (sampler.mixture && !periods) return [{ kind: 'mixture' }];
  const logMass = new Curve(sampler.logMass, sampler.tau);
  const taus = pooledColumn(segment.rows, rowWidth(compiled.observables), COLUMN.tau);
  const masses = Array.from(taus, (tau) => Math.exp(logMass.at(tau)));
  if (!periods) return [fitNormal(points, masses, sampler.mass)];
  const groups = byCell(
    points.map((x, k) => ({ x, mass: masses[k] })),
    sampler.mixture,
  );
  const products = { kind: 'products', periods, products: fitProducts(groups, periods, sampler.mass) } as const;
  // Only ellipsoids follow angles that are stiffly bound to each other.
  return sampler.mixture ? [products, { kind: 'mixture' }] : [products];
}

/** All in one group, where there is no mixture, or no cell has enough. */
function byCell(points: Weighed[], mixture: Mixture | undefined): Weighed[][] {
  if (!mixture) return [points];
  const [density, location] = [new MixtureDensity(mixture), new Location(mixture)];
  const cells = mixture.components.map((): Weighed[] => []);
  for (const point of points) {
    location.x.set(point.x);
    density.locate(location);
    cells[location.cell].push(point);
  }
  const filled = cells.filter(({ length }) => length >= REFERENCE.leastInCell);
  return filled.length > 0 ? filled : [points];
}

async function runTrial(
  source: Walkers,
  reference: StoredReference,
  steps: number,
  weightVariance: number,
): Promise<Trial> {
  const { compiled, sampler, count } = source;
  const { least, most, work } = PATHS.trial;
  const pairWork = sampleWork(compiled, sampler) + pathWork(compiled, sampler, { reference, steps });
  const rounds = Math.ceil(clamp(work / pairWork, least, most) / count);
  const walkers = source.fork({ bridge: { reference, steps, every: 1, logNorm: 0 } });
  const { rows } = await walkers.advance(rounds * sampler.measureEvery, { measure: 'withoutJacobian' });
  const width = rowWidth(compiled.observables, { bridged: true });
  const [forth, back] = [width - 2, width - 1].map((column) => pooledColumn(rows, width, column));
  const logNorm = solveBennett(forth, back);
  const overlap = mean(forth.map((logRatio) => logistic(logRatio - logNorm)));
  const { every, cost } = planned(source, { reference, steps }, Math.max(0, 1 / overlap - 2), weightVariance);
  return { bridge: { reference, steps, every, logNorm }, overlap, cost };
}

/** The logarithm of the norm at which both ways have the same mean. Any other would do too, with a larger error. */
function solveBennett(forth: Float64Array, back: Float64Array): number {
  const centre = median(back);
  const excess = (logNorm: number): number =>
    mean(forth.map((logRatio) => logistic(logRatio - logNorm))) -
    mean(back.map((logRatio) => logistic(logNorm - logRatio)));
  let reach = 1;
  for (let k = 0; k < PATHS.bisections && (excess(centre - reach) < 0 || excess(centre + reach) > 0); k++) reach *= 2;
  let logNorm = centre;
  for (let k = 0; k < PATHS.bisections && reach > PATHS.normTolerance; k++)
    logNorm += Math.sign(excess(logNorm)) * (reach /= 2);
  return logNorm;
}

/** Shares the work between samples and paths, given the variance of one pair of those. */
function planned(
  { compiled, sampler }: Walkers,
  path: Pick<Bridge, 'reference' | 'steps'>,
  variance: number,
  weightVariance: number,
): { every: number; cost: number } {
  const [sample, pair] = [sampleWork(compiled, sampler), pathWork(compiled, sampler, path)];
  const best = Math.min(
    PATHS.longestGap * Math.max(1, pair / sample),
    Math.sqrt((weightVariance * pair) / (variance * sample)),
  );
  const every = Math.ceil(Math.max(best, pair / sample / PATHS.mostShare));
  return { every, cost: (weightVariance + every * variance) * (sample + pair / every) };
}
