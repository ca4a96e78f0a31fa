import type { Graph } from '../graph/graph';
import type { Problem } from '../model/problem';
import { fromNodes } from '../tensor/trace';
import type { Given } from './contour';
import { type ParameterValues, parameterVector } from './settings';

/** Inside a trace: what a map is given, as the graph's real input arrays `epsilon` and `parameters`. */
export function tracedGiven(graph: Graph, problem: Problem, defaults: ParameterValues, flowSteps: number): Given {
  const epsilon = fromNodes(graph.inputArray('epsilon', 1, true), []);
  const nodes = graph.inputArray('parameters', parameterVector(defaults, {}).length, true);
  let next = 0;
  const parameters = Object.entries(defaults).map(([name, value]) => {
    const shape = typeof value === 'number' ? [] : [value.length];
    return [name, fromNodes(nodes.slice(next, (next += shape[0] ?? 1)), shape)];
  });
  return { problem, parameters: Object.fromEntries(parameters), epsilon, flowSteps };
}
