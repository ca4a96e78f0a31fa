import { type Catalogue, countingBasins, neglectedIn } from '../basins/catalogue';
import { checkOf, type Evidence, type SearchRecord, worstOf } from '../diagnose/evidence';
import { basinsMix, type Mixing } from '../diagnose/mixing';
import { type Crossing, describeCrossing, singularities } from '../diagnose/singularities';
import { hasReals, type Periods } from '../periods';
import { samplerName, type StoredSettings, storeSettings } from '../sampler/settings';
import { chooseStarts } from './diverse';
import type { Task } from './task';
import type { Walkers } from './walkers';

/** What warm-up leaves: the sampler with its starts, and apart from them the evidence. */
export interface HandOver {
  settings: StoredSettings;
  evidence: Evidence;
}

/** What warm-up has seen of a sampler. */
export interface Seen {
  mixing: Mixing;
  /** Absent where there was no time to look. */
  crossings?: Crossing[];
  catalogue?: Catalogue;
}

export function handOver(task: Task, settings: StoredSettings, { mixing, crossings, catalogue }: Seen): HandOver {
  const { problem, reused, obstacle } = task;
  const { mixingTime } = mixing;
  const evidence = {
    integral: problem.actionHash,
    samplers: [samplerName(settings)],
    checks: { 'basins-mix': basinsMix(mixing, settings.tau[0], reused !== undefined) },
    ...(mixingTime && { mixingTime }),
    ...(catalogue && { search: recordOf(catalogue, problem.periods) }),
    ...(obstacle && { obstacle: describeCrossing(obstacle) }),
  };
  return mirrored(settings, crossings ? withCrossings(evidence, problem, crossings) : evidence);
}

/** For a warm-up that ran out of time: a sampler that is half tuned, and of which nothing is known. */
export function handOverAsItIs(task: Task, walkers: Walkers): HandOver {
  const settings = storeSettings(walkers.sampler, { starts: chooseStarts(task, walkers), burnIn: 0 });
  return handOver(task, settings, { mixing: { walkers: 'unfinished' } });
}

/** Chains that have not forgotten their starts are not known to mix. */
export function withoutBurnIn({ settings, evidence }: HandOver): HandOver {
  const check = worstOf([checkOf(evidence, 'basins-mix'), basinsMix({ walkers: 'unfinished' }, settings.tau[0])]);
  return mirrored(settings, { ...evidence, checks: { ...evidence.checks, 'basins-mix': check } });
}

export function withCrossings(
  evidence: Evidence,
  { observablesHash }: Task['problem'],
  crossings: Crossing[],
): Evidence {
  return {
    ...evidence,
    observables: observablesHash,
    checks: { ...evidence.checks, singularities: singularities(crossings) },
  };
}

function recordOf(catalogue: Catalogue, periods: Periods): SearchRecord {
  const { scouts, reach, isComplete } = catalogue;
  // Adding zero turns −0 into the 0 that a file would hold.
  const basins = countingBasins(catalogue).map(({ centre, weight }) => ({
    centre: [...centre].map((x) => x + 0),
    share: weight,
  }));
  return {
    scouts,
    reach: hasReals(periods) ? reach : null,
    complete: isComplete,
    neglected: neglectedIn(catalogue),
    basins: basins.sort((a, b) => b.share - a.share),
  };
}

/** Brings up to date the two fields by which programs read the evidence from the settings. */
export function mirrored(settings: StoredSettings, evidence: Evidence): HandOver {
  const { mixingTime } = evidence;
  const copy = { ...settings, basinsMix: checkOf(evidence, 'basins-mix').outcome === 'passed', mixingTime };
  if (mixingTime === undefined) delete copy.mixingTime;
  return { settings: copy, evidence };
}
