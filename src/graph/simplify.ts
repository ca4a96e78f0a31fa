import { Complex } from './complex';
import type { Elementary } from './elementary';
import { type Expression, Expressions, type Id, isZero, ONE, ZERO } from './expressions';
import { FUNCTION_NAMES, type Graph, type Node, Op } from './graph';
import { withoutIdleProducts } from './idle-products';

/** A shared sum this short is merged into its users: that turns differences of differences into a stencil. */
const SHORT_SUM = 2;
/** Likewise for a shared product, so that all routes to z²·u meet in one term. */
const SHORT_PRODUCT = 2;
const LONGEST_PRODUCT = 8;
/** Merging repeats a multiplication in each user, which does not pay where there are more users than this. */
const FEW_USES = 2;

/** factor × expression. */
type Scaled = [factor: Complex, id: Id];

export interface Simplified<Name extends string> {
  expressions: Expressions;
  outputs: Record<Name, Id[]>;
}

/** Brings what `outputs` need into normal form: like terms are collected, and constants leave the products. */
export function simplify<Name extends string>(recorded: Graph, outputs: Record<Name, Int32Array>): Simplified<Name> {
  const [graph, renumber] = withoutIdleProducts(recorded, Object.values<Int32Array>(outputs));
  const entries = Object.entries<Int32Array>(outputs).map(([name, nodes]) => [name, nodes.map(renumber)] as const);
  const simplifier = new Simplifier(
    graph,
    entries.flatMap(([, nodes]) => [...nodes]),
  );
  const ids = entries.map(([name, nodes]) => [name, Array.from(nodes, (node) => simplifier.idOf(node))]);
  return { expressions: simplifier.expressions, outputs: Object.fromEntries(ids) };
}

class Simplifier {
  readonly expressions = new Expressions();
  private readonly uses: Int32Array;
  /** Set on a linear node that only feeds one other linear node: it is read as part of that sum. */
  private readonly absorbed: Uint8Array;
  private readonly ids: Int32Array;
  private readonly factors: Complex[] = [];
  private readonly factorOf: Int32Array;
  private zero?: Id;

  constructor(
    private readonly graph: Graph,
    outputs: Node[],
  ) {
    this.uses = graph.countUses(outputs);
    this.absorbed = new Uint8Array(graph.size);
    this.ids = new Int32Array(graph.size);
    this.factorOf = new Int32Array(graph.size);
    const absorb = (node: Node): void => void (this.absorbed[node] = +(this.uses[node] === 1 && this.isLinear(node)));
    for (let node = 0; node < graph.size; node++) {
      if (this.uses[node] && this.isLinear(node)) graph.forEachOperand(node, absorb);
    }
    for (let node = 0; node < graph.size; node++) {
      if (!this.uses[node] || this.absorbed[node] || graph.op[node] === Op.Constant) continue;
      const [factor, id] = this.isLinear(node) ? this.sum(node) : this.nonlinear(node);
      this.ids[node] = id;
      this.factorOf[node] = this.factors.push(factor) - 1;
    }
  }

  idOf(node: Node): Id {
    if (node === this.graph.zero) return (this.zero ??= this.expressions.sum(ZERO, []));
    const [factor, id] = this.scaled(node);
    return this.isUnit(id) ? this.expressions.sum(factor, []) : this.expressions.sum(ZERO, [[id, factor]]);
  }

  /** A constant is a multiple of the expression 1. */
  private scaled(node: Node): Scaled {
    const value = this.graph.valueOf(node);
    return value ? [value, this.unit()] : [this.factors[this.factorOf[node]], this.ids[node]];
  }

  private unit(): Id {
    return this.expressions.sum(ONE, []);
  }

  private isUnit(id: Id): boolean {
    const { kind, operands } = this.expressions.list[id];
    return kind === 'sum' && operands.length === 0;
  }

  private isLinear(node: Node): boolean {
    const { op, left, right } = this.graph;
    if (op[node] === Op.Multiply) return op[left[node]] === Op.Constant || op[right[node]] === Op.Constant;
    if (op[node] === Op.Divide) return op[right[node]] === Op.Constant;
    return op[node] === Op.Add || op[node] === Op.Subtract;
  }

  private sum(root: Node): Scaled {
    const { graph } = this;
    const terms = new Map<Id, Complex>();
    let constant = ZERO;
    const addTerm = (id: Id, weight: Complex): void => void terms.set(id, terms.get(id)?.add(weight) ?? weight);

    const pending: [Node, Complex][] = [[root, ONE]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [node, weight] = next;
      const [op, left, right] = [graph.op[node], graph.left[node], graph.right[node]];
      if (op === Op.Constant) {
        constant = constant.add(weight.mul(graph.constants[left]));
      } else if (node !== root && !this.absorbed[node]) {
        const [factor, id] = this.scaled(node);
        const [inner, scale] = [this.expressions.list[id], weight.mul(factor)];
        if (inner.kind === 'sum' && this.isWorthMerging(node, inner)) {
          constant = constant.add(scale.mul(inner.constant));
          inner.operands.forEach((operand, k) => addTerm(operand, scale.mul(inner.coefficients[k])));
        } else addTerm(id, scale);
      } else if (op === Op.Add || op === Op.Subtract) {
        pending.push([right, op === Op.Add ? weight : weight.neg()], [left, weight]);
      } else {
        const value = graph.valueOf(right);
        if (value) pending.push([left, op === Op.Divide ? weight.div(value) : weight.mul(value)]);
        else pending.push([right, weight.mul(graph.valueOf(left) as Complex)]);
      }
    }

    const left = [...terms].filter(([, weight]) => !isZero(weight));
    if (left.length === 0) return [constant, this.unit()];
    if (left.length === 1 && isZero(constant)) return [left[0][1], left[0][0]];
    return [ONE, this.expressions.sum(constant, left)];
  }

  private nonlinear(node: Node): Scaled {
    const { graph, expressions } = this;
    const [left, right] = [graph.left[node], graph.right[node]];
    switch (graph.op[node]) {
      case Op.Input: {
        const { array, index, real } = graph.inputs[left];
        return [ONE, expressions.input(array, index, real)];
      }
      case Op.Multiply:
      case Op.Divide:
        return this.product([left, right], [1, graph.op[node] === Op.Multiply ? 1 : -1]);
      case Op.Power:
        return this.product([left], [right]);
      case Op.Conjugate: {
        const [factor, id] = this.scaled(left);
        return [factor.conj(), expressions.conjugate(id)];
      }
      case Op.Apply:
        return this.apply(FUNCTION_NAMES[right], left);
      case Op.Call: {
        const { routine, operands } = graph.calls[left];
        return [
          ONE,
          expressions.call(
            routine,
            Array.from(operands, (operand) => this.idOf(operand)),
          ),
        ];
      }
      default:
        return [ONE, expressions.result(this.ids[left], right)];
    }
  }

  private product(nodes: Node[], exponents: number[]): Scaled {
    const powers = new Map<Id, number>();
    let scale = ONE;
    const addFactor = (id: Id, power: number): void => {
      const inner = this.expressions.list[id];
      if (inner.kind === 'product' && inner.operands.length === 1)
        addFactor(inner.operands[0], inner.powers[0] * power);
      else powers.set(id, (powers.get(id) ?? 0) + power);
    };
    nodes.forEach((node, n) => {
      const [factor, id] = this.scaled(node);
      const inner = this.expressions.list[id];
      const longest = this.uses[node] === 1 ? LONGEST_PRODUCT : this.uses[node] <= FEW_USES ? SHORT_PRODUCT : 1;
      scale = scale.mul(factor.pow(exponents[n]));
      if (inner.kind === 'product' && inner.operands.length <= longest) {
        inner.operands.forEach((operand, k) => addFactor(operand, inner.powers[k] * exponents[n]));
      } else if (!this.isUnit(id)) addFactor(id, exponents[n]);
    });
    const factors = [...powers].map(([id, power]): [Id, number] =>
      power < 0 ? [this.reciprocal(id), -power] : [id, power],
    );
    return [scale, this.expressions.product(factors)];
  }

  /** An expression of its own, so that all who divide by one value share one division. */
  private reciprocal(id: Id): Id {
    return this.expressions.product([[id, -1]]);
  }

  private isWorthMerging(node: Node, { operands }: Expression): boolean {
    if (operands.length > SHORT_SUM) return false;
    const { list } = this.expressions;
    const isProduct = ({ kind, operands: [first] }: Expression): boolean =>
      (kind === 'conjugate' ? list[first].kind : kind) === 'product';
    return operands.length < 2 || this.uses[node] <= FEW_USES || !operands.every((id) => isProduct(list[id]));
  }

  /** Link variables come in pairs exp(±(μ + iθ)), and one exponential serves both. */
  private apply(name: Elementary, operand: Node): Scaled {
    const { expressions } = this;
    const id = this.idOf(operand);
    const sum = expressions.list[id];
    const isLink =
      name === 'exp' &&
      sum.kind === 'sum' &&
      sum.operands.length === 1 &&
      expressions.list[sum.operands[0]].kind === 'input' &&
      sum.coefficients[0].re === 0 &&
      Math.abs(sum.constant.re) < 30;
    if (!isLink) return [ONE, expressions.apply(name, id)];
    const { im } = sum.coefficients[0];
    const link = expressions.apply('exp', expressions.sum(ZERO, [[sum.operands[0], new Complex(0, Math.abs(im))]]));
    return [sum.constant.exp(), expressions.product([[link, Math.sign(im)]])];
  }
}
