import { InputError } from '../errors';
import { LIMITS } from '../limits';
import type { Bounds } from './bounds';
import { isMatrixRoutine, type MatrixRoutine, planRoutine, shapeOf } from '../matrix/routines';
import { Complex } from './complex';
import { ELEMENTARY, type Elementary } from './elementary';
import { invert } from './invert';
import { evaluatePlan } from './matrices';
import { marked } from './sequences';

/** One complex scalar of a graph. Operands always have smaller numbers than their users. */
export type Node = number;

export enum Op {
  Constant,
  Input,
  Add,
  Subtract,
  Multiply,
  Divide,
  Conjugate,
  /** A whole power; the exponent sits in `right`. */
  Power,
  /** An elementary function; its place in `FUNCTION_NAMES` sits in `right`. */
  Apply,
  /** A routine on many operands; its place in `calls` sits in `left`. */
  Call,
  /** Result number `right` of the call in `left`. A call's results are the nodes that follow it. */
  Result,
}

/**
 * Work that is done by a routine, and not scalar by scalar.
 * - A `MatrixRoutine` has its matrices among its operands.
 * - `precondition` multiplies a vector by a real symmetric matrix that is set at run time.
 * - `series k` multiplies its real part by a real matrix that is set at run time. Number 2k + 1 is the transpose of 2k.
 */
export type Routine = MatrixRoutine | LinearRoutine;
export type LinearRoutine = 'precondition' | `series ${number}`;

/** The k of a series. */
export function seriesOf(routine: Routine): number | undefined {
  return routine.startsWith('series') ? Number(routine.split(' ')[1]) : undefined;
}

export function transposedRoutine(routine: LinearRoutine): LinearRoutine {
  const number = seriesOf(routine);
  return number === undefined ? routine : `series ${number ^ 1}`;
}

export interface Call {
  routine: Routine;
  operands: Int32Array;
}

/** An entry of a named array that is supplied when the graph is evaluated. */
export interface Input {
  array: string;
  index: number;
  real: boolean;
}

export const FUNCTION_NAMES = Object.keys(ELEMENTARY) as Elementary[];

export function resultCount(routine: Routine, operandCount: number): number {
  return isMatrixRoutine(routine) ? shapeOf(routine, operandCount).results : operandCount;
}

/**
 * A record of complex arithmetic, scalar by scalar. A tensor is an array of nodes, so that slices, pads and
 * transposes leave no trace here. Constants, zeros and ones fold as they come; `simplify` does the rest.
 */
export class Graph {
  size = 0;
  op = new Uint8Array(1024);
  left = new Int32Array(1024);
  right = new Int32Array(1024);
  readonly constants: Complex[] = [];
  readonly inputs: Input[] = [];
  readonly calls: Call[] = [];
  /** Set once the graph has a variable on a half line or an interval. */
  bounds?: Bounds;
  private readonly constantNodes = new Map<number, Map<number, Node>>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  constant(re: number, im = 0): Node {
    let row = this.constantNodes.get(re);
    if (!row) this.constantNodes.set(re, (row = new Map()));
    let node = row.get(im);
    if (node === undefined) {
      // Adding zero turns −0 into +0, so that no branch cut depends on how a zero came about.
      node = this.append(Op.Constant, this.constants.push(new Complex(re + 0, im + 0)) - 1);
      row.set(im, node);
    }
    return node;
  }

  /** The value of a node that depends on no input. */
  valueOf(node: Node): Complex | undefined {
    return this.op[node] === Op.Constant ? this.constants[this.left[node]] : undefined;
  }

  inputArray(array: string, length: number, real = false): Int32Array {
    return Int32Array.from({ length }, (_, index) =>
      this.append(Op.Input, this.inputs.push({ array, index, real }) - 1),
    );
  }

  add(a: Node, b: Node): Node {
    if (a === this.zero) return b;
    if (b === this.zero) return a;
    return this.binary(Op.Add, 'add', a, b);
  }

  subtract(a: Node, b: Node): Node {
    return b === this.zero ? a : this.binary(Op.Subtract, 'sub', a, b);
  }

  negate(a: Node): Node {
    return this.subtract(this.zero, a);
  }

  multiply(a: Node, b: Node): Node {
    if (a === this.zero || b === this.zero) return this.zero;
    if (a === this.one) return b;
    if (b === this.one) return a;
    return this.binary(Op.Multiply, 'mul', a, b);
  }

  divide(a: Node, b: Node): Node {
    if (b === this.one || (a === this.zero && b !== this.zero)) return a;
    return this.binary(Op.Divide, 'div', a, b);
  }

  conjugate(a: Node): Node {
    const value = this.valueOf(a);
    return value ? this.fold(value.conj()) : this.append(Op.Conjugate, a);
  }

  /** `a` to a whole power, which may be negative. */
  power(a: Node, exponent: number): Node {
    if (exponent === 0) return this.one;
    if (exponent === 1) return a;
    const value = this.valueOf(a);
    return value ? this.fold(value.pow(exponent)) : this.append(Op.Power, a, exponent);
  }

  apply(name: Elementary, a: Node): Node {
    const value = this.valueOf(a);
    if (value) return this.fold(ELEMENTARY[name](value));
    return this.bounds?.apply(name, a) ?? this.append(Op.Apply, a, FUNCTION_NAMES.indexOf(name));
  }

  /** Gives all results, with zero in the place of those that are not `wanted`. */
  call(routine: Routine, operands: Int32Array, wanted: (index: number) => boolean = () => true): Int32Array {
    const results = new Int32Array(resultCount(routine, operands.length)).fill(this.zero);
    const indices: number[] = [];
    for (let index = 0; index < results.length; index++) if (wanted(index)) indices.push(index);
    if (indices.length === 0) return results;
    if (isMatrixRoutine(routine) && operands.every((node) => this.op[node] === Op.Constant)) {
      const valueAt = (index: number): Complex => this.valueOf(operands[index]) as Complex;
      const inverted = routine === 'invert' && invert(Array.from(operands, (_, index) => valueAt(index)));
      const resultAt = inverted
        ? (index: number): Complex => inverted[index]
        : evaluatePlan(planRoutine(routine, operands, this.zero, indices), valueAt);
      for (const index of indices) results[index] = this.fold(resultAt(index));
    } else {
      const call = this.append(Op.Call, this.calls.push({ routine, operands }) - 1);
      for (const index of indices) results[index] = this.append(Op.Result, call, index);
    }
    return results;
  }

  /** Does what a node of another graph does, on operands of this one. It must be no call, and no result. */
  repeat(other: Graph, node: Node, operandOf: (operand: Node) => Node): Node {
    const [op, left, right] = [other.op[node], other.left[node], other.right[node]];
    if (op === Op.Constant) return this.fold(other.constants[left]);
    if (op === Op.Input) return this.append(op, this.inputs.push(other.inputs[left]) - 1);
    return this.append(op, operandOf(left), op <= Op.Divide ? operandOf(right) : right);
  }

  resultsOf(call: Node): Node[] {
    const results: Node[] = [];
    for (let node = call + 1; node < this.size && this.op[node] === Op.Result; node++) results.push(node);
    return results;
  }

  forEachOperand(node: Node, visit: (operand: Node) => void): void {
    const op = this.op[node];
    if (op === Op.Constant || op === Op.Input) return;
    if (op === Op.Call) return this.calls[this.left[node]].operands.forEach((operand) => visit(operand));
    visit(this.left[node]);
    if (op <= Op.Divide) visit(this.right[node]);
  }

  /** How often each node is read on the way to `outputs`; zero marks a node that they do not need. */
  countUses(outputs: ArrayLike<Node>): Int32Array {
    const uses = new Int32Array(this.size);
    const count = (node: Node): void => void uses[node]++;
    for (let k = 0; k < outputs.length; k++) count(outputs[k]);
    for (let node = this.size - 1; node >= 0; node--) if (uses[node]) this.forEachOperand(node, count);
    return uses;
  }

  /** The nodes on the way to `outputs`, in order. */
  needed(outputs: ArrayLike<Node>): Int32Array {
    const { op, left, right } = this;
    const marks = new Uint8Array(this.size);
    for (let k = 0; k < outputs.length; k++) marks[outputs[k]] = 1;
    for (let node = marks.lastIndexOf(1); node >= 0; node--) {
      if (!marks[node] || op[node] <= Op.Input) continue;
      if (op[node] === Op.Call) this.calls[left[node]].operands.forEach((operand) => (marks[operand] = 1));
      else marks[left[node]] = 1;
      if (op[node] <= Op.Divide) marks[right[node]] = 1;
    }
    return marked(marks);
  }

  private binary(op: Op, method: 'add' | 'sub' | 'mul' | 'div', a: Node, b: Node): Node {
    const first = this.valueOf(a);
    const second = first && this.valueOf(b);
    return first && second
      ? this.fold(first[method](second))
      : (this.bounds?.binary(op, a, b) ?? this.append(op, a, b));
  }

  private fold(value: Complex): Node {
    return this.constant(value.re, value.im);
  }

  private append(op: Op, left: number, right = 0): Node {
    if (this.size === this.op.length) this.grow();
    this.op[this.size] = op;
    this.left[this.size] = left;
    this.right[this.size] = right;
    return this.size++;
  }

  private grow(): void {
    if (this.size >= LIMITS.graphNodes) {
      throw new InputError(`the model needs more than ${LIMITS.graphNodes} scalar operations, which is the limit`);
    }
    const capacity = Math.min(2 * this.size, LIMITS.graphNodes);
    const [op, left, right] = [new Uint8Array(capacity), new Int32Array(capacity), new Int32Array(capacity)];
    op.set(this.op);
    left.set(this.left);
    right.set(this.right);
    [this.op, this.left, this.right] = [op, left, right];
  }
}
