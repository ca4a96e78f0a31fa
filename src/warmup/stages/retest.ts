import type { Mixing } from '../../diagnose/mixing';
import { restoreSampler, type StoredSettings } from '../../sampler/settings';
import type { Budget } from '../budget';
import { chooseStarts } from '../diverse';
import { type HandOver, handOver } from '../hand-over';
import { describeMixing, testMixing } from '../mixing-test';
import { STARTS } from '../policy';
import type { Stage } from '../stage';
import type { Reuse, Task } from '../task';
import { burntIn, type Walkers } from '../walkers';
import type { Shortlisted } from './shortlist';

type State = Task & Shortlisted & { reused: Reuse };

/**
 * Gathers the evidence for settings that come without any for this integral. Fresh walkers show which basins there
 * are, and chains from the settings' own starts must mix with them: those may all lie in a basin that no longer counts.
 */
export const retest: Stage<State, HandOver> = {
  name: 'retest',
  async run(state, budget) {
    const { settings, hasSamples } = state.reused;
    const fresh = freshWalkers(state);
    const count = Math.max(STARTS.count, settings.starts.length);
    const old = await burntIn(state.executor, fresh.compiled, settings, count, ['start', state.seed]);
    const together = fresh.fork();
    together.chains = [...fresh.chains, ...old];
    const mixing = await testMixing(together, budget.forEvidence());
    if (hasSamples) return { found: handOver(state, settings, mixing), saw: describeMixing(mixing) };
    if (mixing.walkers === 'apart' || mixing.walkers === 'unfinished') return restart(state, fresh, budget);
    return { found: handOver(state, withBurnIn(settings, mixing), mixing), saw: describeMixing(mixing) };
  },
};

/** The walkers that were annealed to the settings' flow times, now under the settings' sampler. */
function freshWalkers({ proposals: [{ sources }], reused }: State): Walkers {
  const sampler = restoreSampler(reused.settings);
  const remassed = sources.map((source) => {
    const walkers = source.fork();
    walkers.setMass(sampler.mass);
    return walkers;
  });
  // A basin that was lost on the way is noted in the highest.
  const walkers = remassed[remassed.length - 1].fork(sampler);
  walkers.chains = walkers.chains.map((_, walker) => remassed[walker % remassed.length].chains[walker]);
  return walkers;
}

/** Takes the starts from the fresh walkers. Where those do not mix either, the run's own chains will show it too. */
async function restart(state: State, fresh: Walkers, budget: Budget): Promise<{ found: HandOver; saw: string }> {
  const mixing = await testMixing(fresh, budget.forEvidence());
  const burnIn = Math.max(state.reused.settings.burnIn, STARTS.burnIn.least);
  const starts = chooseStarts(state, fresh);
  const settings = withBurnIn({ ...state.reused.settings, starts, burnIn }, mixing);
  return { found: handOver(state, settings, mixing), saw: `new starts, and ${describeMixing(mixing)}` };
}

function withBurnIn(settings: StoredSettings, { mixingTime = 0 }: Mixing): StoredSettings {
  return { ...settings, burnIn: Math.max(settings.burnIn, Math.min(mixingTime, STARTS.burnIn.most)) };
}
