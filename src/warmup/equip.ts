// The last step of warm-up. With the sampler frozen, it fits what the estimates need: control variates, and the bridge.
import type { StoredBridge } from '../bridge/bridge';
import { logFactorOf } from '../bridge/factor';
import { kernelForm } from '../contour/settings';
import type { CompiledAction } from '../kernel/compiled-action';
import type { Problem } from '../model/problem';
import { ensembleName, hashOf, restoreSampler, type StoredSettings } from '../sampler/settings';
import { SAMPLES } from '../variates/policy';
import type { ControlVariates } from '../variates/terms';
import { fitBridge } from './bridge';
import { type Budget, OutOfTime } from './budget';
import { fitControlVariates, type Fitting } from './control-variates';
import type { Task } from './task';
import { burntIn, Walkers } from './walkers';

/** What a run is to estimate, beside the plain means. */
export interface Estimators {
  /** With false, observables have no control variates taken off. */
  controlVariates?: boolean;
  /** With true, the result has log Z. */
  logZ?: boolean;
}

export interface Equipping extends Omit<Fitting, 'action'>, Pick<Task, 'seed' | 'executor' | 'compile'> {
  action(): Promise<CompiledAction>;
}

/** What was fitted for this very integral and sampler is kept. What there is no time for is left out. */
export async function equip(
  task: Equipping,
  given: StoredSettings,
  wanted: Estimators,
  budget: Budget,
): Promise<StoredSettings> {
  const { problem } = task;
  const { controlVariates, bridge, ...bare } = given;
  const settings: StoredSettings = bare;
  const names = namesFor(problem, bare);
  const walkersFor = async (label: string): Promise<Walkers> => {
    const sampler = restoreSampler(bare);
    const compiled = await task.compile(kernelForm(sampler, problem.size));
    const brief = { ...bare, burnIn: Math.min(bare.burnIn, SAMPLES.burnIn) };
    const chains = await burntIn(task.executor, compiled, brief, SAMPLES.chains, [label, task.seed]);
    return new Walkers(task.executor, compiled, sampler, chains);
  };
  const newBridge = async (): Promise<StoredBridge> => {
    const walkers = await walkersFor('bridge');
    const logFactor = logFactorOf(walkers.compiled, walkers.sampler, () => task.aboutToWork?.(0));
    const fitted = asStored({ ...(await fitBridge(task, walkers, budget)), logFactor });
    return { ...fitted, fittedFor: names.bridge(fitted) };
  };
  const newVariates = async (): Promise<ControlVariates> => {
    const walkers = await walkersFor('control variates');
    const fitted = asStored({ variates: await fitControlVariates({ ...task, action: await task.action() }, walkers) });
    return { fittedFor: names.variates(fitted), ...fitted };
  };

  try {
    if (wanted.logZ) settings.bridge = bridge && bridge.fittedFor === names.bridge(bridge) ? bridge : await newBridge();
    if (wanted.controlVariates === false) return settings;
    const stands = controlVariates && controlVariates.fittedFor === names.variates(controlVariates);
    const kept = stands ? controlVariates : await budget.optional(newVariates);
    if (kept) settings.controlVariates = kept;
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
  }
  return settings;
}

/** As it would come back from a file, where −0 and absent fields are lost. */
function asStored<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value));
}

function namesFor(
  { actionHash, observablesHash }: Problem,
  settings: StoredSettings,
): {
  bridge(bridge: Omit<StoredBridge, 'fittedFor'>): string;
  variates(fitted: Omit<ControlVariates, 'fittedFor'>): string;
} {
  let ensemble: string | undefined;
  const nameOf = (...parts: unknown[]): string => hashOf([actionHash, (ensemble ??= ensembleName(settings)), ...parts]);
  return {
    bridge: ({ reference, steps, every, logNorm, logFactor }) => nameOf(reference, steps, every, logNorm, logFactor),
    variates: ({ variates }) => nameOf(observablesHash, variates),
  };
}
