import { InputError } from '../../errors';
import type { Result } from '../../run/result';
import type { Pair } from '../../stats';
import type { Exploration } from '../explore/exploration';
import { isExploration, isResult, type PlotOptions } from './choices';
import { COLOURS } from './figure';
import { render } from './render';

/** How the average phase rose while warm-up learnt the start contour. */
export function learning(run: Result | Exploration, { title }: PlotOptions = {}): string {
  const result = isExploration(run) ? run.result : run;
  if (!isResult(result)) throw new InputError('plots.learning takes a result, or what `await explore(…)` gives');
  const { family, history } = result.settings.contour ?? {};
  if (!history)
    throw new InputError('plots.learning needs a learnt contour on which the phase shows, and this run has none');
  const points = history.map((logPhase, step): Pair => [step, logPhase]);
  return render({
    title: title ?? `Learning the ${family} contour`,
    xLabel: 'step',
    isCount: true,
    panels: [
      {
        yLabel: 'log₁₀ of the average phase',
        yIncludes: [0],
        layers: [
          { kind: 'line', points, colour: COLOURS.blue },
          { kind: 'markers', points: points.map(([x, y]) => ({ x, y })), colour: COLOURS.blue, size: 4 },
        ],
      },
    ],
  });
}
