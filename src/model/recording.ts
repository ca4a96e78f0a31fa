import { createHash } from 'node:crypto';
import type { Tensor } from '@tensorflow/tfjs';
import type { Complex } from '../graph/complex';
import type { Elementary } from '../graph/elementary';
import { type Call, FUNCTION_NAMES, Graph, type Node, Op } from '../graph/graph';
import { interpret } from '../graph/interpret';
import { determinantRoutine, isMatrixRoutine } from '../matrix/routines';
import { activeBackend } from '../tensor/backend';
import { fromNodes, toNodes, trace } from '../tensor/trace';

export { withPlainFormulas } from '../tensor/plain-formulas';

const ENTIRE: readonly Elementary[] = ['exp', 'expm1', 'sin', 'cos'];

/** A routine's operands, which are mostly zeros, take this much less time to compile than other nodes. */
const OPERANDS_PER_OPERATION = 4;

function isDeterminant({ routine }: Call): boolean {
  return isMatrixRoutine(routine) && determinantRoutine(routine) !== undefined;
}

/** A function of z, traced into a graph of its own. */
export class Recording {
  readonly graph = new Graph();
  readonly shapes: number[][];
  readonly outputs: Int32Array;
  /** Whether it reads a tensor that float32 may have rounded. */
  readonly rounded: boolean;

  constructor(size: number, program: (z: Tensor) => Tensor | Tensor[]) {
    [this.shapes, this.outputs, this.rounded] = trace(this.graph, () => {
      const results = [program(fromNodes(this.graph.inputArray('z', size), [size]))].flat();
      const outputs = Int32Array.from(results.flatMap((result) => Array.from(toNodes(result))));
      return [results.map((result) => result.shape), outputs, activeBackend().sawRoundedConstant] as const;
    });
  }

  at(z: Complex[]): Complex[] {
    return interpret(this.graph, this.outputs, { z });
  }

  /** A SHA-256 of the arithmetic that leads to the outputs. Unused work, and the order of recording, do not count. */
  hash(): string {
    const { graph } = this;
    const hash = createHash('sha256');
    const numbers = new Int32Array(graph.size).fill(-1);
    const pending = Array.from(this.outputs).reverse();
    let [count, text] = [0, ''];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      const waiting = pending.length;
      if (numbers[node] < 0) graph.forEachOperand(node, (operand) => numbers[operand] < 0 && pending.push(operand));
      if (pending.length > waiting) continue;
      pending.pop();
      if (numbers[node] >= 0) continue;
      numbers[node] = count++;
      text += this.label(node);
      graph.forEachOperand(node, (operand) => (text += ` ${numbers[operand]}`));
      text += '\n';
      if (text.length > 65_536) {
        hash.update(text);
        text = '';
      }
    }
    return hash.update(`${text}${this.outputs.map((node) => numbers[node])}`).digest('hex');
  }

  /** Whether the outputs may have a pole or a branch point at finite z. */
  isSingular(): boolean {
    const { graph } = this;
    const uses = graph.countUses(this.outputs);
    const neverZero = new Uint8Array(graph.size);
    for (let node = 0; node < graph.size; node++) {
      if (!uses[node]) continue;
      const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
      if (
        (op === Op.Call && isDeterminant(graph.calls[left])) ||
        (op === Op.Apply && !ENTIRE.includes(FUNCTION_NAMES[right]))
      )
        return true;
      if ((op === Op.Divide && !neverZero[right]) || (op === Op.Power && right < 0 && !neverZero[left])) return true;
      if (op === Op.Constant) neverZero[node] = Number(node !== graph.zero);
      else if (op === Op.Apply) neverZero[node] = Number(FUNCTION_NAMES[right] === 'exp');
      else if (op === Op.Power) neverZero[node] = neverZero[left];
      else if (op === Op.Multiply || op === Op.Divide) neverZero[node] = neverZero[left] & neverZero[right];
      else if (op === Op.Subtract && left === graph.zero) neverZero[node] = neverZero[right];
    }
    return false;
  }

  /** About how many scalar operations its derivative has. */
  operations(): number {
    return this.graph.calls.reduce(
      (sum, { operands }) => sum + operands.length / OPERANDS_PER_OPERATION,
      this.graph.size,
    );
  }

  hasDeterminant(): boolean {
    return this.graph.calls.some(isDeterminant);
  }

  /** Whether a constant on the way to the outputs is NaN or infinite. */
  hasNonFiniteConstant(): boolean {
    const isFinite = (value?: Complex): boolean => !value || Number.isFinite(value.abs());
    return this.graph.countUses(this.outputs).some((uses, node) => uses > 0 && !isFinite(this.graph.valueOf(node)));
  }

  /** What a node does, apart from its operands. */
  private label(node: Node): string {
    const { graph } = this;
    const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
    if (op === Op.Constant) return `${graph.constants[left].re},${graph.constants[left].im}`;
    if (op === Op.Input) return `z${graph.inputs[left].index}`;
    if (op === Op.Apply) return FUNCTION_NAMES[right];
    if (op === Op.Call) return graph.calls[left].routine;
    return op === Op.Power || op === Op.Result ? `${Op[op]}${right}` : Op[op];
  }
}
