/**
 * How far each part of each observable is from its exact value, in errors that include the quadrature's. A part with no
 * noise that agrees says nothing about error bars, and is left out.
 */
export function deviations(observables, exact) {
  return Object.entries(exact).flatMap(([name, { value, accuracy }]) =>
    value.flatMap((part, index) => {
      const [estimate, error] = [observables[name].value[index], observables[name].error[index]];
      // JSON has null for NaN and for an infinite error. In a reliable run either is as wrong as can be.
      if (estimate === null || error === null) return [Infinity];
      if (error <= accuracy && Math.abs(estimate - part) <= accuracy) return [];
      return [Math.abs(estimate - part) / Math.hypot(error, accuracy)];
    }),
  );
}

export const worstOf = ({ sigmas }) => Math.max(0, ...sigmas);

function median(values) {
  const sorted = values.toSorted((first, second) => first - second);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function commonest(codes) {
  const counts = new Map();
  for (const code of codes) counts.set(code, (counts.get(code) ?? 0) + 1);
  return [...counts].sort((first, second) => second[1] - first[1]).slice(0, 3);
}

/** Deviations count only in reliable runs: the others make no claim. */
export function summarize(runs) {
  const reliable = runs.filter((run) => run.reliable);
  const sigmas = reliable.flatMap((run) => run.sigmas);
  const summary = {
    runs: runs.length,
    reliable: reliable.length,
    pastFour: reliable.filter((run) => worstOf(run) > 4).length,
    worst: Math.max(0, ...reliable.map(worstOf)),
    rootMeanSquare: Math.sqrt(sigmas.reduce((total, sigma) => total + sigma ** 2, 0) / sigmas.length),
    medianSeconds: median(runs.map(({ seconds }) => seconds)),
    warnings: commonest(runs.flatMap(({ warnings }) => warnings)),
  };
  const passed =
    100 * summary.reliable >= 85 * summary.runs &&
    summary.pastFour <= 1 &&
    summary.worst <= 6 &&
    summary.rootMeanSquare < 1.2;
  return { ...summary, passed };
}
