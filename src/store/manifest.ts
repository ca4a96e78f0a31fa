import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { type Evidence, EVIDENCE, WARNING } from '../diagnose/evidence';
import { warmUpEvidence } from '../diagnose/gather';
import { InputError } from '../errors';
import { Formulas } from '../graph/formulas';
import type { Step } from '../graph/stored';
import { LIMITS } from '../limits';
import { FIELD_NAME, NAMED_DOMAINS } from '../model/fields';
import { type FieldLayout, variablesIn } from '../model/layout';
import type { ExactValues } from '../model/model';
import { CHOICE_ENTRIES } from '../run/check-options';
import type { Choices, Limits, AnyRunOptions } from '../run/options';
import type { Identity } from '../run/recorder';
import { extrasOf } from '../sampler/extras';
import { samplerName, type StoredSettings } from '../sampler/settings';
import { checkSettings } from '../sampler/settings-schema';
import {
  boolean,
  conform,
  type Entries,
  finite,
  kind,
  listOf,
  NAME,
  object,
  oneOf,
  pairOf,
  positive,
  recordOf,
  ruled,
  string,
  whole,
  withFields,
} from '../schema';
import { FILES, FORMAT, parseVersioned, readText, replaceFile, seal, unseal } from './files';
import type { StoredModel } from './stored-model';

/** What a run is. Only `settings`, `evidence` and `limits` change once it is written. */
export interface Manifest extends Identity {
  /** Of the software that began the run. */
  versions: Record<string, string>;
  model: StoredModel;
  /** Whether the weights in the samples include log det J. */
  jacobian: boolean;
  /** Whether warm-up is to fit control variates, and a bridge. The `settings` say what the rows do hold. */
  controlVariates?: boolean;
  logZ?: boolean;
  /** What was set by hand. */
  choices: Choices;
  limits: Limits;
  /** Absent until tuning is over. */
  settings?: StoredSettings;
  /** Warm-up's, on those settings. Read it with `evidenceOf`, since a run of the first release has none. */
  evidence?: Evidence;
}

const SHAPES = listOf(withFields({ name: string, length: v.optional(whole(1)) }), 1, LIMITS.observableEntries);

const FORMULAS = ruled(
  withFields({
    shapes: SHAPES,
    steps: listOf(kind<Step>('a list', Array.isArray)),
    outputs: listOf(whole(0)),
  }),
  (stored) => {
    try {
      return void new Formulas(stored);
    } catch (error) {
      return `${NAME}: ${(error as Error).message}`;
    }
  },
);

const END = v.nullable(finite);

const FIELD = withFields({
  name: kind<string>('the name of a field', (name) => typeof name === 'string' && FIELD_NAME.test(name)),
  shape: listOf(whole(1, LIMITS.variables)),
  domain: v.lazy((domain) => (Array.isArray(domain) ? pairOf(END) : oneOf(NAMED_DOMAINS, 'domain'))),
} satisfies Entries<FieldLayout>);

const MODEL = withFields({
  name: string,
  params: recordOf(v.lazy((value) => (Array.isArray(value) ? pairOf(finite) : finite))),
  size: whole(1, LIMITS.variables),
  fields: v.optional(listOf(FIELD, 1, LIMITS.variables)),
  period: v.optional(positive),
  observables: SHAPES,
  derived: v.optional(FORMULAS),
  actionHash: string,
  observablesHash: string,
  fingerprint: object<StoredModel['fingerprint']>(),
  exact: v.optional(object<ExactValues>()),
  warnings: listOf(WARNING),
  source: v.optional(withFields({ path: string, text: string, builtIn: boolean })),
} satisfies Entries<StoredModel>);

const MANIFEST = withFields({
  versions: recordOf(string),
  model: ruled(
    MODEL,
    ({ fields, size }) => fields && variablesIn(fields) !== size && `the fields of ${NAME} do not have ${size} entries`,
  ),
  seed: whole(0),
  shard: whole(0),
  chains: whole(1, LIMITS.chains),
  engine: oneOf(['wasm', 'native']),
  jacobian: boolean,
  controlVariates: v.optional(boolean),
  logZ: v.optional(boolean),
  choices: object<Choices>(),
  limits: object<Limits>(),
  settings: v.optional(object<StoredSettings>()),
  evidence: v.optional(EVIDENCE),
} satisfies Entries<Manifest>);

export function manifestOf(model: StoredModel, identity: Identity, options: AnyRunOptions): Manifest {
  const { trajectories, targetError, maxTime, settings, jacobian = true, controlVariates = true, logZ } = options;
  const limits = { trajectories, targetError, maxTime };
  const choices = Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(CHOICE_ENTRIES, name)));
  const evidence = settings && warmUpEvidence(options.evidence, model, samplerName(settings));
  return {
    versions: versions(),
    model,
    ...identity,
    jacobian,
    controlVariates,
    logZ,
    choices,
    limits,
    settings,
    evidence,
  };
}

function versions(): Record<string, string> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- these files lie outside the compiled sources
  const versionOf = (name: string): string => require(`${name}/package.json`).version;
  return { 'thimble-hmc': versionOf('../..'), tfjs: versionOf('@tensorflow/tfjs'), node: process.versions.node };
}

export function writeManifest(dir: string, manifest: Manifest): void {
  const { flow, mixture, hops, contour, standIn, symmetry, largestKick } = manifest.settings ?? {};
  const isLifting = flow === 'lifting' || manifest.choices.flow === 'lifting';
  const isLearnt = contour || standIn || symmetry || largestKick || manifest.choices.contour;
  const { improved, bridged } = extrasOf(manifest.settings ?? {});
  const isNewModel = manifest.model.fields || Object.values(manifest.model.params).some(Array.isArray);
  const isExtended = isNewModel || mixture || hops || isLifting || isLearnt || improved || bridged || manifest.logZ;
  replaceFile(join(dir, FILES.manifest), seal(manifest, isExtended ? FORMAT.extended : FORMAT.first));
}

export function checkFolder(dir: unknown): asserts dir is string {
  if (typeof dir !== 'string' || dir === '') throw new InputError('a run is named by the path of its folder');
  if (!existsSync(dir)) throw new InputError(`there is no folder ${dir}`);
  if (!statSync(dir).isDirectory()) throw new InputError(`${dir} is a file, and a run is a folder`);
}

export function readManifest(dir: string): Manifest {
  checkFolder(dir);
  const path = join(dir, FILES.manifest);
  const text = readText(path);
  if (text === undefined) {
    throw new InputError(
      [FILES.plan, FILES.scan].some((name) => existsSync(join(dir, name)))
        ? `${dir} holds several runs: name one of the folders in it`
        : `${dir} holds no run: it has no ${FILES.manifest}`,
    );
  }
  const fields = parseVersioned(text, path);
  if (!fields?.model) throw new InputError(`${path} is damaged, or is not the manifest of a run`);
  // Days of samples must not be lost to one bad byte here, so a manifest that was mended by hand can be vouched for.
  const manifest = 'checksum' in fields ? unseal<Manifest>(text, path) : (fields as unknown as Manifest);
  if (!manifest) throw new InputError(`${path} is damaged or edited: if you have checked it, delete its checksum`);
  try {
    conform(MANIFEST, manifest);
    if (manifest.settings) checkSettings(manifest.settings, manifest.model.size);
    return manifest;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path} is damaged: ${error.message}`) : error;
  }
}
