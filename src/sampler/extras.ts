import type { Pair } from '../graph/complex';
import type { Extras } from '../stats/samples';
import { circuitOfVariates } from '../variates/term-circuit';
import { restoreSampler, type Sampler, type StoredSettings } from './settings';

/** The sampler as a run uses it, with what it measures beside the observables. */
export function equippedSampler(settings: StoredSettings): Sampler {
  const { controlVariates: { variates } = {}, bridge } = settings;
  return { ...restoreSampler(settings), terms: variates && circuitOfVariates(variates), bridge };
}

/** What the rows of such a run hold, and the constant in its log Z. */
export function extrasOf({ controlVariates, bridge }: Partial<StoredSettings>): Extras & { logFactor?: Pair } {
  return {
    improved: controlVariates?.variates !== undefined,
    bridged: bridge !== undefined,
    logFactor: bridge && [bridge.logFactor[0] + bridge.logNorm, bridge.logFactor[1]],
  };
}
