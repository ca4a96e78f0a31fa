import { Curve, type Range } from '../hmc/curve';
import { workOf } from '../sampler/work';
import { COLUMN, rowWidth } from '../stats/samples';
import { cutsContour, moveTo } from './ascent';
import type { Tuning } from './context';
import { bestReweighting } from './curves';
import { type Mixing, testMixing } from './mixing';
import { clamp } from './numbers';
import { judgePilot, type Pilot, runPilot } from './pilot';
import { freeTau } from './tau-range';
import { tuneTrajectory } from './trajectory';
import type { Walkers } from './walkers';

const PILOT_WALKERS = 128;

/** A sampler that is ready to run, with its walkers and a pilot of its own. */
export interface Candidate extends Mixing {
  walkers: Walkers;
  pilot: Pilot;
  massSlope?: number;
}

async function finalPilot(tuning: Tuning, walkers: Walkers, budget: number): Promise<Pilot> {
  // A larger population is of use only in the search for rare basins.
  walkers.chains = walkers.chains.slice(0, PILOT_WALKERS);
  await tuneTrajectory(tuning, walkers);
  const { trajectory, measurement } = workOf(walkers.compiled, walkers.sampler);
  // A given thinning may be of any size, and says nothing of which sampler is best.
  const { measureEvery } = walkers.sampler;
  walkers.set({ measureEvery: Math.min(measureEvery, Math.ceil((3 * measurement) / trajectory)) });
  const leastSamples = clamp(1 / (measurement + walkers.sampler.measureEvery * trajectory), 256, 4000);
  const pilot = await (tuning.isHurried() ? runPilot(walkers, 0, 256) : runPilot(walkers, budget, leastSamples));
  walkers.set({ measureEvery });
  return pilot;
}

/** A pilot sees rarer overshoots than a rung does. Where it finds some, the candidate is made again with more steps. */
async function withEnoughSteps(
  tuning: Tuning,
  flowSteps: number,
  make: (flowSteps: number) => Promise<Candidate>,
): Promise<Candidate> {
  let candidate = await make(flowSteps);
  for (let attempt = 0; attempt < 3 && tuning.choices.flowSteps === undefined && !tuning.isHurried(); attempt++) {
    if (!cutsContour(candidate.pilot.stretch)) break;
    candidate = await make(Math.ceil(1.5 * candidate.walkers.sampler.flowSteps));
  }
  return candidate;
}

export function fixedCandidate(tuning: Tuning, source: Walkers, budget: number): Promise<Candidate> {
  const { tau, flowSteps } = source.sampler;
  return withEnoughSteps(tuning, flowSteps, async (steps) => {
    const walkers = ((steps > flowSteps && (await moveTo(tuning, source, tau[0], 0, steps))) || source).fork();
    const mixing = await testMixing(tuning, walkers);
    const { massSlope } = tuning.choices;
    if (typeof massSlope === 'number' && tuning.choices.mass !== undefined)
      walkers.set({ logMass: [massSlope * tau[0]] });
    return { walkers, ...mixing, pilot: await finalPilot(tuning, walkers, budget) };
  });
}

/** `sources` are in equilibrium at fixed τ across the range, the highest last. */
export function rangeCandidate(tuning: Tuning, range: Range, sources: Walkers[], budget: number): Promise<Candidate> {
  const { choices, problem } = tuning;
  return withEnoughSteps(tuning, sources[sources.length - 1].sampler.flowSteps, async (steps) => {
    const { walkers, massSlope } = await freeTau(tuning, range, sources, steps);
    const mixing = await testMixing(tuning, walkers);
    const { stretch } = await finalPilot(tuning, walkers, budget);
    const width = rowWidth(problem.observables);
    const reweighting =
      choices.reweighting === 'jacobian'
        ? walkers.sampler.logMass.map((value) => (problem.size / 2) * value)
        : (choices.reweighting ?? bestReweighting(range, stretch.rows, width));
    walkers.set({ reweighting });

    const curve = new Curve(reweighting, range);
    const rows = stretch.rows.map((own) =>
      own.map((value, k) =>
        k % width === COLUMN.logWeight ? value - curve.at(own[k - COLUMN.logWeight + COLUMN.tau]) : value,
      ),
    );
    return { walkers, massSlope, ...mixing, pilot: judgePilot(walkers, { ...stretch, rows }) };
  });
}
