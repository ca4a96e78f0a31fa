import { type Check, type Evidence, PASSED } from '../diagnose/evidence';
import { warmUpEvidence } from '../diagnose/gather';
import { basinsMix } from '../diagnose/mixing';
import { samplerName, type StoredSettings } from '../sampler/settings';
import type { Manifest } from './manifest';

/** What warm-up found of a stored run's settings, on that run's integral. */
export function evidenceOf(manifest: Manifest, settings: StoredSettings): Evidence {
  const [integral, sampler] = [manifest.model.actionHash, samplerName(settings)];
  const check = manifest.evidence ? undefined : checkInSettings(manifest, settings);
  const evidence = check ? { integral, samplers: [sampler], checks: { 'basins-mix': check } } : manifest.evidence;
  return warmUpEvidence(evidence, manifest.model, sampler);
}

/**
 * A manifest without evidence has only `settings.basinsMix`. That may have come with --settings from another integral,
 * and beside a `mixingTime` it may stand for a test that failed in a hurry. So a pass counts only if it has no such
 * time, and the run has choices of its own, which could not be given together with settings.
 */
function checkInSettings(
  { choices }: Manifest,
  { basinsMix: passed, mixingTime, tau }: StoredSettings,
): Check | undefined {
  if (passed === false) return basinsMix({ walkers: 'apart' }, tau[0]);
  return passed && mixingTime === undefined && Object.keys(choices).length > 0 ? PASSED : undefined;
}
