import type { FlowName } from '../../contour/settings';
import { canPrecondition, type Rates } from '../../kernel/preconditioner';
import { scalarFactor } from '../../linear/factor';
import { cloud, firstMass, leastCurvatures, ratesAt, type Scales, typicalRate } from '../curvature';
import { FLOW, rounded, SURVEY } from '../policy';
import { isFlowInReach } from '../reach';
import type { Stage } from '../stage';
import { givenRange, type Task } from '../task';
import { unitsOf } from '../units';

export interface Surveyed {
  scales: Scales;
  flow: FlowName;
}

/** Reads the variables' scale from the Hessian, and chooses the flow. */
export const survey: Stage<Task, Surveyed> = {
  name: 'survey',
  async run(task) {
    const { action } = task;
    const rate = fastestRate(task);
    const units = unitsOf(task, rate);
    let rates: Rates | undefined;
    const measure = (): Rates => ratesAt(task, cloud(task, firstMass(task, { rate, units })), units);
    const scales = { rate, units, rates: () => (canPrecondition(action) ? (rates ??= measure()) : undefined) };
    const flow = chooseFlow(task, scales);
    return { found: { scales, flow }, saw: `${describeWidths(scales)}, ${flow} flow` };
  },
};

function describeWidths({ rate, units }: Scales): string {
  if (!units) return `width ${rounded(1 / Math.sqrt(rate))}`;
  return `widths from ${[Math.min(...units), Math.max(...units)].map((unit) => rounded(unit / Math.sqrt(rate))).join(' to ')}`;
}

/** Nothing is known of the variables' units, so this looks for the width w at which the curvature is 1/w². */
function fastestRate(task: Task): number {
  const { size } = task.problem;
  const { angle, real } = SURVEY.leastRate;
  const least = leastCurvatures(task, angle).reduce((most, own) => Math.max(most, own), real);
  let [rate, first] = [1, 1];
  for (let iteration = 0; iteration < SURVEY.iterations; iteration++) {
    const found = typicalRate(task.action, cloud(task, scalarFactor(size, rate)));
    // A linear or constant action has no scale at all.
    if (found === 0 && iteration === 0) break;
    if (iteration === 0 && found < Infinity) first = Math.max(found, least);
    const ratio = Math.max(found, least) / rate;
    if (Math.abs(Math.log(ratio)) < SURVEY.tolerance) return rate * ratio;
    rate *= Math.min(ratio ** SURVEY.damping, SURVEY.largestFactor);
  }
  // About a singular point at the origin, such as that of log |x|, every width is too wide. Then 1 is as good as any.
  return first;
}

function chooseFlow(task: Task, scales: Scales): FlowName {
  const { choices, problem, reused } = task;
  if (givenRange(choices)?.[1] === 0) return reused?.settings.flow ?? 'plain';
  if (!isFlowInReach(task) && !givenRange(choices) && choices.lambda === undefined) return choices.flow ?? 'plain';
  // Under the tamed flow, as under the plain one, a wide variable would stand still.
  return (
    choices.flow ??
    ((problem.singular && !scales.units) || choices.lambda !== undefined ? 'tamed' : untamedFlow(task, scales))
  );
}

export function untamedFlow({ choices }: Task, scales: Scales): FlowName {
  const rates = scales.rates();
  const isStiff = scales.units !== undefined || rates?.reachesBelow(rates.fastest / FLOW.stiffness);
  const highest = givenRange(choices)?.[1] ?? Infinity;
  return isStiff && highest * scales.rate > FLOW.longestPlainTime ? 'preconditioned' : 'plain';
}
