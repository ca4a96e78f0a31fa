import { checkOf, type Evidence } from '../diagnose/evidence';
import { basinsMix, type Mixing } from '../diagnose/mixing';
import { samplerName, type StoredSettings } from '../sampler/settings';
import type { Task } from './task';

/** What warm-up leaves: the sampler with its starts, and apart from them the evidence. */
export interface HandOver {
  settings: StoredSettings;
  evidence: Evidence;
}

export function handOver({ problem, reused }: Task, settings: StoredSettings, mixing: Mixing): HandOver {
  const { mixingTime } = mixing;
  return mirrored(settings, {
    integral: problem.actionHash,
    samplers: [samplerName(settings)],
    checks: { 'basins-mix': basinsMix(mixing, settings.tau[0], reused !== undefined) },
    ...(mixingTime && { mixingTime }),
  });
}

/** Brings up to date the two fields by which programs read the evidence from the settings. */
export function mirrored(settings: StoredSettings, evidence: Evidence): HandOver {
  const { mixingTime } = evidence;
  const copy = { ...settings, basinsMix: checkOf(evidence, 'basins-mix').outcome === 'passed', mixingTime };
  if (mixingTime === undefined) delete copy.mixingTime;
  return { settings: copy, evidence };
}
