import { createHash } from 'node:crypto';
import type { Bridge, StoredBridge } from '../bridge/bridge';
import type { FlowSettings } from '../contour/settings';
import type { Dynamics } from '../hmc/dynamics';
import type { Mass } from '../hmc/mass';
import type { Component, Mixture } from '../hmc/mixture';
import type { Symmetry } from '../hmc/symmetry';
import { factorFromRows, rowsOfFactor, type SparseFactor } from '../linear/factor';
import { commonPeriod, type Periods } from '../periods';
import type { TermCircuit } from '../variates/term-circuit';
import type { ControlVariates } from '../variates/terms';

export const ALGORITHMS = ['hmc', 'metropolis'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

/** What is sampled, how, and with which weights. */
export interface Sampler extends FlowSettings, Dynamics {
  algorithm: Algorithm;
  mass: Mass;
  /** W̃(τ), at equally spaced τ across the range. */
  reweighting: number[];
  measureEvery: number;
  /** Where there are several basins, or one of an awkward shape: the map along which chains jump. */
  mixture?: Mixture;
  /** Where basins are too many to map: the moves of one coordinate, with no force, after each trajectory. */
  hops?: number;
  /** Of the action. Unless they jump, chains turn along it after each trajectory. */
  symmetry?: Symmetry;
  /** These two add to each sample's row, and leave the chains as they are. */
  terms?: TermCircuit;
  bridge?: Bridge;
}

/** A point that warm-up left, in the white coordinates of the mass. */
export interface Start {
  position: number[];
  tau: number;
}

/** L D Lᵀ. Without `columns`, each row of L ends just before the diagonal. */
export interface StoredFactor {
  order: number[];
  diagonal: number[];
  rows: number[][];
  columns?: number[][];
}

export interface StoredComponent extends Omit<Component, 'centre' | 'precision'> {
  centre: number[];
  precision: StoredFactor;
}

export interface StoredMixture {
  components: StoredComponent[];
  /** Where all variables are angles of one period. */
  period?: number;
  /** Otherwise, where there are angles: each variable's period, or 0 if it is real. */
  periods?: readonly number[];
}

/** A sampler and its starts, as JSON holds them without loss. They say how to sample, and nothing of trust. */
export interface StoredSettings extends Omit<Sampler, 'mass' | 'preconditioner' | 'mixture' | 'terms'> {
  mass: { matrix: StoredFactor; centre: number[] };
  preconditioner?: StoredFactor;
  mixture?: StoredMixture;
  controlVariates?: ControlVariates;
  /** For log Z. */
  bridge?: StoredBridge;
  starts: Start[];
  /** Trajectories that a chain takes from its start before it counts. */
  burnIn: number;
  /** c of a fit of (2/N) log|det J| to cτ over the range. */
  massSlope?: number;
  /** Whether the result's evidence has the check 'basins-mix' as passed. In settings that are given, it is ignored. */
  basinsMix: boolean;
  /** Likewise a copy of the evidence's `mixingTime`. */
  mixingTime?: number;
}

function storeFactor(factor: SparseFactor): StoredFactor {
  const [{ order, diagonal }, rows] = [factor, rowsOfFactor(factor)];
  const pattern = rows.map(({ columns }) => columns);
  const isContiguous = pattern.every((row, i) => row.length === 0 || row[0] === i - row.length);
  return {
    order: [...order],
    diagonal: [...diagonal],
    rows: rows.map(({ values }) => values),
    ...(isContiguous ? {} : { columns: pattern }),
  };
}

function restoreFactor({ order, diagonal, rows, columns }: StoredFactor): SparseFactor {
  const full = rows.map((values, i) => ({
    values,
    columns: columns?.[i] ?? values.map((_, k) => i - values.length + k),
  }));
  return factorFromRows(order, full, diagonal);
}

function storePeriods(periods: Periods): Omit<StoredMixture, 'components'> {
  const period = commonPeriod(periods);
  return period ? { period } : { periods };
}

function storeMixture({ components, periods }: Mixture): StoredMixture {
  return {
    ...storePeriods(periods),
    components: components.map((one) => ({ ...one, centre: [...one.centre], precision: storeFactor(one.precision) })),
  };
}

function restoreMixture({ components, period, periods }: StoredMixture): Mixture {
  return {
    periods: period ? components[0].centre.map(() => period) : periods,
    components: components.map(({ centre, precision, share, logBoost, weight, influence, basin }) => ({
      ...{ centre: Float64Array.from(centre), precision: restoreFactor(precision) },
      ...{ share, logBoost, weight, influence, basin },
    })),
  };
}

export function storeSettings(
  { mass, preconditioner, mixture, ...sampler }: Omit<Sampler, 'terms' | 'bridge'>,
  more: Pick<StoredSettings, 'starts' | 'burnIn' | 'massSlope'>,
): StoredSettings {
  const stored: StoredSettings = {
    ...sampler,
    ...more,
    basinsMix: false,
    mass: { matrix: storeFactor(mass.matrix), centre: [...mass.centre] },
    preconditioner: preconditioner && storeFactor(preconditioner),
    mixture: mixture && storeMixture(mixture),
  };
  // A run must not be able to tell settings that went through a file, where −0 and absent fields are lost.
  return JSON.parse(JSON.stringify(stored));
}

export function withMixture(settings: StoredSettings, mixture: Mixture | undefined): StoredSettings {
  return JSON.parse(JSON.stringify({ ...settings, mixture: mixture && storeMixture(mixture) }));
}

/** The sampler alone, with its fields in a fixed order. */
export function restoreSampler(settings: StoredSettings): Sampler {
  const { flow, flowSteps, lambda, preconditioner, tau, logMass, tauPotential, reweighting, tauMass, mass } = settings;
  const { algorithm, integrator, stepSize, leapfrogSteps, jitter, measureEvery } = settings;
  return {
    ...{ flow, flowSteps, lambda, preconditioner: preconditioner && restoreFactor(preconditioner) },
    ...{ tau, logMass, tauPotential, reweighting, tauMass },
    mass: { matrix: restoreFactor(mass.matrix), centre: Float64Array.from(mass.centre) },
    ...{ algorithm, integrator, stepSize, leapfrogSteps, jitter, measureEvery },
    mixture: settings.mixture && restoreMixture(settings.mixture),
    hops: settings.hops,
    contour: settings.contour,
    standIn: settings.standIn,
    symmetry: settings.symmetry,
    largestKick: settings.largestKick,
  };
}

export function hashOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) =>
    ArrayBuffer.isView(part) ? [...(part as Float64Array)] : part,
  );
  return createHash('sha256').update(text).digest('hex');
}

/** Runs with the same one sample the same distribution with the same weights, wherever they began. */
export function ensembleName(settings: StoredSettings): string {
  const sampler = restoreSampler(settings);
  const { mixture } = sampler;
  return hashOf({
    ...sampler,
    mixture: mixture && { ...storePeriods(mixture.periods), components: mixture.components },
  });
}

/** By which evidence names what it is about. It covers the starts, since they decide which basins the chains are in. */
export function samplerName(settings: StoredSettings): string {
  return hashOf([ensembleName(settings), settings.starts.map(({ position, tau }) => [position, tau]), settings.burnIn]);
}
