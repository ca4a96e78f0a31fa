import { type Evidence, mergeEvidence } from '../diagnose/evidence';
import { gatherEvidence, gatherMerged } from '../diagnose/gather';
import { standardsOf } from '../diagnose/standards';
import type { Warning } from '../diagnose/warnings';
import { InputError } from '../errors';
import { Formulas } from '../graph/formulas';
import { reportedParams } from '../model/params';
import { basinShares, chartedBasins } from '../run/basin-shares';
import { type Result, resultOf } from '../run/result';
import { extrasOf } from '../sampler/extras';
import { Accumulator, mergeSummaries, summarize, type Summary } from '../stats';
import { mean } from '../stats/descriptive';
import { reweight } from '../stats/estimate';
import type { ChainCounts, Extras } from '../stats/samples';
import { mirrored } from '../warmup/hand-over';
import { type Collection, listed } from './collection';
import { StoredRun } from './read';
import { type Ensemble, select, type Selected, type Selection, type Stretch, stretchesOf } from './selection';
import type { StoredModel } from './stored-model';

/** An ensemble's selected samples, as rows that hold an observation's observables. */
export interface ObservedRows extends Pick<Extras, 'improved'> {
  /** Hands them to `take`, in order. */
  read(take: (stretch: Pick<Stretch, 'chain' | 'rows'>) => void): Promise<void>;
}

/** Where the observables come from. */
export interface Observation extends Pick<StoredModel, 'observables' | 'derived' | 'exact' | 'warnings'> {
  open(ensemble: Ensemble): Promise<ObservedRows>;
}

/** With the derived quantities of whichever run has some. */
export function storedObservation({ runs }: Pick<Collection, 'runs'>, selection: Selection): Observation {
  const { observables, derived, exact, warnings } = (runs.find(({ manifest }) => manifest.model.derived) ?? runs[0])
    .manifest.model;
  const open = async (ensemble: Ensemble): Promise<ObservedRows> => ({
    improved: ensemble.improved,
    async read(take) {
      for await (const stretches of stretchesOf(ensemble, selection)) stretches.forEach(take);
    },
  });
  return { observables, derived, exact, warnings, open };
}

/** The result of stored runs, by default with the observables that they hold. */
export function analyzeRuns(collection: Collection, selection: Selection, observation?: Observation): Promise<Result> {
  return analyzeSelected(select(collection, selection), observation ?? storedObservation(collection, selection));
}

/** Each ensemble is checked by itself, so that a good one cannot dilute the faults of another. */
export async function analyzeSelected(selected: Selected, observation: Observation): Promise<Result> {
  const { weighted, drop, remarks } = selected;
  const { observables, exact, warnings } = observation;
  const derived = observation.derived && new Formulas(observation.derived);
  const ensembles = inFixedOrder(selected.ensembles);
  const runs = ensembles.flatMap((ensemble) => ensemble.runs);
  const { manifest, settings } = runs[0];
  const { model, seed, engine } = manifest;

  const summaries: Summary[] = [];
  const parts: Evidence[] = [];
  for (const ensemble of ensembles) {
    const { chains, tau, bridged } = ensemble;
    const { improved, read } = await observation.open(ensemble);
    const { logFactor } = extrasOf(ensemble.settings);
    const accumulator = new Accumulator({ observables, derived, chains, tau, improved, bridged, logFactor });
    await read(({ chain, rows }) => accumulator.add(chain, rows));
    if (accumulator.samples === 0) continue;
    // The runs are known to be one integral, though different versions may have traced it to different hashes.
    const warmUp = mergeEvidence(ensemble.runs.map(({ evidence }) => ({ ...evidence, integral: model.actionHash })));
    const keptShare = 1 - drop / mean(ensemble.runs.map(({ records }) => records));
    const [counts, basins] = [countsOrLoss(ensemble.runs), chartedBasins(ensemble.runs[0].settings, model.fields)];
    const standards = standardsOf(warmUp, countsOf(ensemble.runs), basins);
    const summary = summarize(accumulator, reweight(accumulator, standards));
    const logZ = bridged || ensemble.runs.some((run) => run.manifest.logZ && !run.settings.bridge);
    const evidence = gatherEvidence(warmUp, { summary, counts, weighted, basins, keptShare, logZ });
    summaries.push(summary);
    parts.push(ensembles.length > 1 ? attributed(evidence, ensemble) : evidence);
  }
  const losses = runs.flatMap((run) => run.warnings());
  if (summaries.length === 0) {
    const why = losses[0]?.message ?? 'none lies in the window of τ';
    throw new InputError(`no samples of ${listed(runs.map(({ dir }) => dir))} are left: ${why}`);
  }
  const estimates = mergeSummaries(summaries, derived);
  const evidence = gatherMerged(parts, estimates, weighted);
  return resultOf(
    {
      model: model.name,
      params: reportedParams(model.params),
      ...(model.fields && { fields: model.fields }),
      seed,
      engine,
      ...(exact && { exact }),
      settings: mirrored(settings, evidence).settings,
    },
    {
      integral: model.actionHash,
      estimates,
      evidence,
      basins: basinShares(
        settings,
        runs[0].evidence.search,
        countsOf(ensembles[0].runs),
        ensembles[0].runs.every((run) => run.manifest.jacobian),
        model.fields,
      ),
      chains: runs.reduce((sum, { chains }) => sum + chains, 0),
      counts: countsOf(runs),
      weighted,
      remarks: [...warnings, ...losses, ...remarks],
    },
  );
}

/** By seed and shard, which no two runs share. Not even rounding then depends on the order in which they were named. */
function inFixedOrder(ensembles: readonly Ensemble[]): Ensemble[] {
  const byStream = ({ manifest: a }: StoredRun, { manifest: b }: StoredRun): number =>
    a.seed - b.seed || a.shard - b.shard;
  return ensembles
    .map((ensemble) => ({ ...ensemble, runs: ensemble.runs.toSorted(byStream) }))
    .sort((a, b) => byStream(a.runs[0], b.runs[0]));
}

function countsOf(runs: readonly StoredRun[]): ChainCounts[] {
  return runs.flatMap(({ checkpoint }) => checkpoint?.chains.map(({ counts }) => counts) ?? []);
}

function countsOrLoss(runs: readonly StoredRun[]): ChainCounts[] | string {
  const lost = runs.filter(({ checkpoint }) => !checkpoint).map(({ dir }) => dir);
  return lost.length > 0
    ? `the checkpoints of ${listed(lost)}, which count what the chains did, are lost.`
    : countsOf(runs);
}

/** Says in each warning which of the merged runs it is about. */
function attributed(evidence: Evidence, { runs }: Ensemble): Evidence {
  const place = listed(runs.map(({ dir }) => dir));
  const inPlace = ({ code, message }: Warning): Warning => ({ code, message: `${place}: ${message}` });
  const checks = Object.entries(evidence.checks).map(([name, check]) => [
    name,
    check.outcome === 'failed' ? { ...check, warnings: check.warnings.map(inPlace) } : check,
  ]);
  return { ...evidence, checks: Object.fromEntries(checks) };
}
