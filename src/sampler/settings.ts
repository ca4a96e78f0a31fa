import type { FlowSettings } from '../contour/settings';
import type { Dynamics } from '../hmc/dynamics';
import type { Mass } from '../hmc/mass';
import { factorFromRows, type SparseFactor } from '../linear/factor';

export const ALGORITHMS = ['hmc', 'metropolis'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

/** What is sampled, how, and with which weights. */
export interface Sampler extends FlowSettings, Dynamics {
  algorithm: Algorithm;
  mass: Mass;
  /** W̃(τ), at equally spaced τ across the range. */
  reweighting: number[];
  measureEvery: number;
}

/** A point that warm-up left, in the white coordinates of the mass. */
export interface Start {
  position: number[];
  tau: number;
}

/** All that warm-up hands over, frozen. */
export interface Settings extends Sampler {
  starts: Start[];
  /** Trajectories that a chain takes from its start before it counts. */
  burnIn: number;
  /** False if warm-up saw walkers that never leave their basins. */
  basinsMix: boolean;
  /** Where they leave them only slowly: the trajectories after which they had. */
  mixingTime?: number;
  /** c of a fit of (2/N) log|det J| to cτ over the range. */
  massSlope?: number;
}

/** L D Lᵀ. Without `columns`, each row of L ends just before the diagonal. */
export interface StoredFactor {
  order: number[];
  diagonal: number[];
  rows: number[][];
  columns?: number[][];
}

/** Settings as JSON holds them, without loss. */
export interface StoredSettings extends Omit<Settings, 'mass' | 'preconditioner'> {
  mass: { matrix: StoredFactor; centre: number[] };
  preconditioner?: StoredFactor;
}

function storeFactor({ order, rowStart, columns, values, diagonal }: SparseFactor): StoredFactor {
  const byRow = (entries: Int32Array | Float64Array): number[][] =>
    Array.from(order, (_, i) => Array.from(entries.subarray(rowStart[i], rowStart[i + 1])));
  const pattern = byRow(columns);
  const isContiguous = pattern.every((row, i) => row.length === 0 || row[0] === i - row.length);
  return {
    order: [...order],
    diagonal: [...diagonal],
    rows: byRow(values),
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

export function storeSettings({ mass, preconditioner, ...rest }: Settings): StoredSettings {
  const stored = {
    ...rest,
    mass: { matrix: storeFactor(mass.matrix), centre: [...mass.centre] },
    preconditioner: preconditioner && storeFactor(preconditioner),
  };
  // A run must not be able to tell settings that went through a file, where −0 and absent fields are lost.
  return JSON.parse(JSON.stringify(stored));
}

export function restoreSettings({ mass, preconditioner, ...rest }: StoredSettings): Settings {
  return {
    ...rest,
    mass: { matrix: restoreFactor(mass.matrix), centre: Float64Array.from(mass.centre) },
    preconditioner: preconditioner && restoreFactor(preconditioner),
  };
}
