import { Curve, type Range } from '../../hmc/curve';
import { clamp, mean, pooledColumn } from '../../stats/descriptive';
import { COLUMN, rowWidth } from '../../stats/samples';
import { binned } from '../../stats/smoothing';
import { analysePilot, describePilot } from '../pilot-run';
import { REWEIGHTING } from '../policy';
import type { Stage } from '../stage';
import type { Task } from '../task';
import { smooth, tabulate } from '../tau-curves';
import type { Piloted } from './pilot';

/** Chooses the W̃(τ) of eq. (4.2), and reweights the pilot run with it. */
export const tauWeights: Stage<Task & Piloted, Piloted> = {
  name: 'W̃(τ)',
  async run({ choices, problem, walkers: before, pilot }) {
    if (!before.tauVaries) return { found: { walkers: before, pilot } };
    const { tau: range, logMass } = before.sampler;
    const width = rowWidth(problem.observables);
    const reweighting =
      choices.reweighting === 'jacobian'
        ? logMass.map((value) => (problem.size / 2) * value)
        : (choices.reweighting ?? leastErrorReweighting(range, pilot.segment.rows, width));
    const walkers = before.fork({ reweighting });

    const curve = new Curve(reweighting, range);
    const rows = pilot.segment.rows.map((own) =>
      own.map((value, k) =>
        k % width === COLUMN.logWeight ? value - curve.at(own[k - COLUMN.logWeight + COLUMN.tau]) : value,
      ),
    );
    const reweighted = analysePilot(walkers, { ...pilot.segment, rows });
    return { found: { walkers, pilot: reweighted }, saw: describePilot(reweighted) };
  },
};

/**
 * From rows that were taken with W̃ = 0. Every τ estimates the same ratio, so each should count inversely to its
 * variance: exp(−W̃) ∝ |⟨w⟩| / ⟨|w|² |O − ⟨O⟩|²⟩ at that τ.
 */
function leastErrorReweighting(range: Range, rows: Float64Array[], width: number): number[] {
  const { degree, largestLogWeight, bins, leastSignal, leastLogFactor, noSignal, shown } = REWEIGHTING;
  const column = (index: number): Float64Array => pooledColumn(rows, width, index);
  const [taus, logModuli, phases] = [COLUMN.tau, COLUMN.logWeight, COLUMN.logWeight + 1].map(column);
  const trend = smooth(range, taus, logModuli, degree);
  const moduli = logModuli.map((value, k) => Math.exp(Math.min(value - trend(taus[k]), largestLogWeight)));

  // A plain mean of each observable is centre enough, and is not thrown by a small average phase.
  const deviations = new Float64Array(taus.length);
  for (let index = COLUMN.observables; index < width; index++) {
    const values = column(index);
    const centre = mean(values);
    values.forEach((value, k) => (deviations[k] += (value - centre) ** 2));
  }
  const isConstant = !deviations.some((value) => value > 0);

  const sums = (weights: (k: number) => number): number[] => binned(range, bins, taus, weights);
  const [re, im] = [Math.cos, Math.sin].map((part) => sums((k) => moduli[k] * part(phases[k])));
  const noise = sums((k) => moduli[k] ** 2);
  const variance = isConstant ? noise : sums((k) => moduli[k] ** 2 * deviations[k]);
  const [totalRe, totalIm] = [re, im].map((parts) => parts.reduce((sum, part) => sum + part));
  const direction = Math.atan2(totalIm, totalRe);
  const signals = re.map((_, bin) => re[bin] * Math.cos(direction) + im[bin] * Math.sin(direction));
  const logFactors = signals.map((signal, bin) =>
    Math.log(Math.max(signal, leastSignal * Math.sqrt(noise[bin])) / variance[bin]),
  );
  const highest = Math.max(...logFactors.filter(Number.isFinite), noSignal);
  const relative = logFactors.map((value) => clamp(value - highest || 0, leastLogFactor, 0));
  // Below the last τ that shows a signal, the contour may hardly confine the chains. A pilot run has then seen little
  // of their tail, and there is nothing to set against it.
  const first = signals.findIndex((signal, bin) => signal > shown.errors * Math.sqrt(noise[bin] / 2));
  for (let bin = first - 1; bin >= 0; bin--) relative[bin] = Math.min(relative[bin], relative[bin + 1] - shown.fading);
  const factor = new Curve(relative, range);
  return tabulate(range, (tau) => trend(tau) - factor.at(tau));
}
