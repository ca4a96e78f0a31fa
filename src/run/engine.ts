import { type Engine, nativeProblem } from '../compile/targets/engine';
import { InputError } from '../errors';
import type { Problem } from '../model/problem';
import type { AnyRunOptions } from './options';
import { standingEvidence } from './warm-up';

/** Variables × forces below which a run is over before a C compiler would be. */
const BRIEF_RUN = 1e7;

export async function chooseEngine(problem: Problem, options: AnyRunOptions): Promise<Engine> {
  const { engine, settings, trajectories = Infinity, chains = 1 } = options;
  const forces = settings ? chains * trajectories * settings.leapfrogSteps * (settings.flowSteps + 1) : Infinity;
  // Settings that need a fresh test are never brief. That is asked last, since it takes a hash of them.
  const isBrief = !engine && problem.size * forces < BRIEF_RUN && standingEvidence(problem, options) !== undefined;
  if (engine === 'wasm' || isBrief) return 'wasm';
  const obstacle = await nativeProblem();
  if (obstacle && engine) throw new InputError(`the native engine cannot run here: ${obstacle}`);
  return obstacle ? 'wasm' : 'native';
}
