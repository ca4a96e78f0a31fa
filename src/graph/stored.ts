// A graph as JSON holds it, so that a stored run can evaluate it without the model's code.
import { isMatrixRoutine, shapeOf } from '../matrix/routines';
import type { Elementary } from './elementary';
import { FUNCTION_NAMES, Graph, type Node, Op } from './graph';

/** What it does, and then its operands. Those that are nodes go by the numbers of earlier steps. */
export type Step = [operation: string, ...operands: (string | number)[]];

export interface StoredGraph {
  steps: Step[];
  outputs: number[];
}

const BINARY = ['add', 'subtract', 'multiply', 'divide'] as const;

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

/** Only what the outputs need. */
export function storeGraph(graph: Graph, outputs: Int32Array): StoredGraph {
  const [uses, numbers] = [graph.countUses(outputs), new Int32Array(graph.size)];
  const stepOf = (node: Node): Step => {
    const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
    if (op === Op.Constant) return ['constant', ...graph.constants[left].toJSON()];
    if (op === Op.Input) return ['input', graph.inputs[left].array, graph.inputs[left].index];
    if (op === Op.Conjugate) return ['conjugate', numbers[left]];
    if (op === Op.Power) return ['power', numbers[left], right];
    if (op === Op.Apply) return [FUNCTION_NAMES[right], numbers[left]];
    if (op === Op.Result) return ['result', numbers[left], right];
    if (op === Op.Call) return [graph.calls[left].routine, ...graph.calls[left].operands.map((one) => numbers[one])];
    return [Op[op].toLowerCase(), numbers[left], numbers[right]];
  };
  const steps: Step[] = [];
  for (let node = 0; node < graph.size; node++) if (uses[node]) numbers[node] = steps.push(stepOf(node)) - 1;
  return { steps, outputs: Array.from(outputs, (node) => numbers[node]) };
}

/** `lengths` are those of the input arrays. It throws a `RangeError` at a step that makes no sense. */
export function restoreGraph(
  { steps, outputs }: StoredGraph,
  lengths: Record<string, number>,
): { graph: Graph; outputs: Int32Array } {
  const graph = new Graph();
  const inputs = new Map(Object.entries(lengths).map(([name, length]) => [name, graph.inputArray(name, length)]));
  const made: (Node | Int32Array)[] = [];
  const known = (node: unknown): Node => {
    if (typeof node !== 'number') throw new RangeError(`step ${made.length} of a stored graph has no meaning`);
    return node;
  };
  const nodeAt = (step: string | number): Node => known(made[Number(step)]);
  const make = ([operation, ...operands]: Step): Node | Int32Array => {
    const [first, second] = operands;
    if (operation === 'constant') return graph.constant(known(first), known(second));
    if (operation === 'input') return known(inputs.get(String(first))?.[known(second)]);
    if (operation === 'conjugate') return graph.conjugate(nodeAt(first));
    if (operation === 'power') return graph.power(nodeAt(first), known(second));
    if (isMatrixRoutine(operation) && sum(shapeOf(operation, operands.length).operands) === operands.length) {
      return graph.call(operation, Int32Array.from(operands, nodeAt));
    }
    if (operation === 'result') return known((made[Number(first)] as Int32Array | undefined)?.[known(second)]);
    const binary = BINARY.find((name) => name === operation);
    if (binary) return graph[binary](nodeAt(first), nodeAt(second));
    const isFunction = FUNCTION_NAMES.includes(operation as Elementary);
    return known(isFunction ? graph.apply(operation as Elementary, nodeAt(first)) : undefined);
  };
  for (const step of steps) made.push(make(step));
  return { graph, outputs: Int32Array.from(outputs, nodeAt) };
}
