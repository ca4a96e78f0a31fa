import { Curve, type Range } from '../../hmc/curve';
import { COLUMN, rowWidth } from '../../stats/samples';
import { workOf } from '../work';
import type { Tuning } from './context';
import { bestReweighting } from './curves';
import { cutsContour, moveTo } from './ladder';
import { clamp } from './numbers';
import { judgePilot, type Pilot, runPilot } from './pilot';
import { freeTau } from './tau-range';
import { tuneTrajectory } from './trajectory';
import type { Walkers } from './walkers';

/** A sampler that is ready to run, with its walkers and a pilot of its own. */
export interface Candidate {
  walkers: Walkers;
  pilot: Pilot;
  massSlope?: number;
}

async function finalPilot(tuning: Tuning, walkers: Walkers, budget: number): Promise<Pilot> {
  await tuneTrajectory(tuning, walkers);
  const { measurement } = workOf(walkers.compiled, walkers.sampler);
  return runPilot(walkers, tuning.isHurried() ? 0 : budget, clamp(1 / measurement, 256, 4000));
}

/** A pilot sees rarer overshoots than a rung does. Where it finds some, the candidate is made again with more steps. */
async function withEnoughSteps(tuning: Tuning, flowSteps: number, make: (flowSteps: number) => Promise<Candidate>): Promise<Candidate> {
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
    const { massSlope } = tuning.choices;
    if (typeof massSlope === 'number' && tuning.choices.mass !== undefined) walkers.set({ logMass: [massSlope * tau[0]] });
    return { walkers, pilot: await finalPilot(tuning, walkers, budget) };
  });
}

/** `sources` are in equilibrium at fixed τ across the range, the highest last. */
export function rangeCandidate(tuning: Tuning, range: Range, sources: Walkers[], budget: number): Promise<Candidate> {
  const { choices, problem } = tuning;
  return withEnoughSteps(tuning, sources[sources.length - 1].sampler.flowSteps, async (steps) => {
    const { walkers, massSlope } = await freeTau(tuning, range, sources, steps);
    const { stretch } = await finalPilot(tuning, walkers, budget);
    const width = rowWidth(problem.observables);
    const reweighting =
      choices.reweighting === 'jacobian'
        ? walkers.sampler.logMass.map((value) => (problem.size / 2) * value)
        : (choices.reweighting ?? bestReweighting(range, stretch.rows, width));
    walkers.set({ reweighting });

    const curve = new Curve(reweighting, range);
    const rows = stretch.rows.map((own) =>
      own.map((value, k) => (k % width === COLUMN.logWeight ? value - curve.at(own[k - COLUMN.logWeight + COLUMN.tau]) : value)),
    );
    return { walkers, massSlope, pilot: judgePilot(walkers, { ...stretch, rows }) };
  });
}
