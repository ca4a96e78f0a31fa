import type { FlowName, FlowSettings } from '../contour/settings';
import { RunError } from '../errors';
import { Random } from '../hmc/random';
import { scalarFactor } from '../linear/factor';
import { freshChain } from '../sampler/jobs';
import type { Sampler } from '../sampler/settings';
import { ascend, FIRST_RUNG, moveTo, stepUp, type Track } from './ascent';
import type { Tuning } from './context';
import { median, norm, rounded } from './numbers';
import { normalVector, preconditionerAt, type Survey, surveySize, typicalRate } from './survey';
import { Walkers } from './walkers';

/** The preconditioned flow repays its cost where the modes' rates differ by more than this. */
const STIFF = 6;
/** A given τ is read as the plain flow's, unless it would stretch the fastest mode by more than e to this power. */
const LONGEST_PLAIN_TIME = 12;
/** Λ² is tried at these multiples of the typical |dS/dz|². */
const TAMINGS = [1.5, 6, 0.4];
const DEFAULT_JITTER = 0.7;

export function chooseFlow(tuning: Tuning, survey: Survey): FlowName {
  const { choices, problem } = tuning;
  return choices.flow ?? (problem.singular || choices.lambda !== undefined ? 'tamed' : untamedFlow(tuning, survey));
}

export function untamedFlow({ choices }: Tuning, survey: Survey): FlowName {
  const rates = survey.rates();
  const isStiff = rates?.reachesBelow(rates.fastest / STIFF);
  const highest = [choices.tau ?? Infinity].flat().pop() as number;
  return isStiff && highest * survey.rate > LONGEST_PLAIN_TIME ? 'preconditioned' : 'plain';
}

/** Many walkers find rare basins, and are cheap in small systems. A given τ may have no low end at which basins join. */
function walkerCount({ problem: { size }, choices }: Tuning): number {
  const [lowest] = [choices.tau ?? 0].flat();
  if (lowest > 0 && size <= 16) return 384;
  return size <= 40 ? 128 : size <= 160 ? 64 : 32;
}

/** Walkers at τ = 0, not yet in equilibrium: spread wider than the curvature suggests, and angles round their circle. */
export async function disperse(tuning: Tuning, flow: FlowSettings, rate: number): Promise<Walkers> {
  const { size, period } = tuning.problem;
  const mass = { matrix: flow.preconditioner ?? scalarFactor(size, rate), centre: new Float64Array(size) };
  const sampler: Sampler = {
    ...flow,
    tau: [0, 0],
    mass,
    logMass: [0],
    tauPotential: [0],
    reweighting: [0],
    tauMass: 1,
    algorithm: 'hmc',
    integrator: 'splitting',
    stepSize: 0.4,
    leapfrogSteps: 4,
    jitter: DEFAULT_JITTER,
    measureEvery: 1,
  };
  const chains = Array.from({ length: walkerCount(tuning) }, (_, walker) => {
    const random = Random.fromLabels('walker', tuning.seed, walker);
    const width = 1 + (walker % 4) / 2;
    const position = normalVector(random, size).map((y) =>
      period && !flow.preconditioner ? period * Math.sqrt(rate) * (random.uniform() - 0.5) : width * y,
    );
    return freshChain({ position, tau: 0, random: random.state() });
  });
  return new Walkers(tuning.executor, await tuning.compile(flow.flow), sampler, chains);
}

/** The foot of a ladder. A steep action, or one whose saddles are far away, needs a smaller τ to start from. */
async function startTrack(tuning: Tuning, walkers: Walkers, rate: number): Promise<Track> {
  const lowest = [tuning.choices.tau ?? []].flat().find((tau) => tau > 0) ?? Infinity;
  for (let tau = FIRST_RUNG / rate; tau * rate > 1e-9; tau /= 30) {
    const started = await stepUp(tuning, walkers, Math.min(lowest, rounded(tau)), rate, 1);
    if (started) return { walkers: started, rate };
  }
  throw new RunError('the action or its gradient is not finite at any starting point');
}

export async function equilibrateUnflowed(tuning: Tuning, survey: Survey, flow: FlowName): Promise<Walkers> {
  const walkers = await moveTo(tuning, await disperse(tuning, { flow, flowSteps: 0 }, survey.rate), 0, survey.rate);
  if (!walkers) throw new RunError('the action or its gradient is not finite at any starting point');
  return walkers;
}

/** The ways to flow that are worth a ladder, the likeliest first. Each is made only when it is asked for. */
export async function* tracksOf(tuning: Tuning, survey: Survey, flow: FlowName): AsyncGenerator<Track> {
  const { derivatives } = tuning;
  if (flow === 'preconditioned') {
    const preconditioner = preconditionerAt(tuning, survey);
    const first = await startTrack(tuning, await disperse(tuning, { flow, flowSteps: 0, preconditioner }, 1), 1);
    // The Hessian that matters is the one near the thimbles, which a first ascent finds.
    const scouts = await ascend(tuning, first, 0.6).catch(() => first.walkers);
    const refined = first.walkers.fork({
      preconditioner: preconditionerAt(tuning, survey, await scouts.flowed(surveySize(derivatives.size))),
    });
    yield startTrack(tuning, refined, 1);
    return;
  }

  const lambda =
    flow === 'tamed' ? (tuning.choices.lambda ?? 10 * Math.sqrt(tuning.problem.size * survey.rate)) : undefined;
  const first = await startTrack(
    tuning,
    await disperse(tuning, { flow, flowSteps: 0, lambda }, survey.rate),
    survey.rate,
  );
  const points = await first.walkers.flowed(surveySize(derivatives.size));
  const found = typicalRate(derivatives, points);
  const rate = found > survey.rate / 1e6 && found < Infinity ? found : survey.rate;
  if (flow === 'plain' || tuning.choices.lambda !== undefined) {
    yield Math.abs(Math.log(rate / survey.rate)) < 0.7 ? first : startTrack(tuning, first.walkers, rate);
    return;
  }
  const typical = Math.max(median(points.map((z) => norm(derivatives.evaluate(z).gradient))) || 0, Math.sqrt(rate));
  for (const taming of TAMINGS) {
    yield startTrack(tuning, first.walkers.fork({ lambda: rounded(typical * Math.sqrt(taming)) }), rate);
  }
}
