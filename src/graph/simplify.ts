import { Complex } from './complex';
import type { Elementary } from './elementary';
import { Expressions, type Id, isZero, Kind, ONE, ZERO } from './expressions';
import { FUNCTION_NAMES, type Graph, type Node, Op } from './graph';
import { withoutIdleProducts } from './idle-products';
import { joinNodes } from './matrices';
import { Terms } from './terms';

/** A shared sum this short is merged into its users: that turns differences of differences into a stencil. */
const SHORT_SUM = 2;
/** Likewise for a shared product, so that all routes to z²·u meet in one term. */
const SHORT_PRODUCT = 2;
const LONGEST_PRODUCT = 8;
/** Merging repeats a multiplication in each user, which does not pay where there are more users than this. */
const FEW_USES = 2;

export interface Simplified<Name extends string> {
  expressions: Expressions;
  outputs: Record<Name, Id[]>;
}

/** Brings what `outputs` need into normal form: like terms are collected, and constants leave the products. */
export function simplify<Name extends string>(recorded: Graph, outputs: Record<Name, Int32Array>): Simplified<Name> {
  const [graph, renumber] = withoutIdleProducts(recorded, Object.values<Int32Array>(outputs));
  const entries = Object.entries<Int32Array>(outputs).map(([name, nodes]) => [name, nodes.map(renumber)] as const);
  const simplifier = new Simplifier(graph, joinNodes(entries.map(([, nodes]) => nodes)));
  const ids = entries.map(([name, nodes]) => [name, Array.from(nodes, (node) => simplifier.idOf(node))]);
  return { expressions: simplifier.expressions, outputs: Object.fromEntries(ids) };
}

function times(a: Complex, b: Complex): Complex {
  return a === ONE ? b : b === ONE ? a : a.mul(b);
}

class Simplifier {
  readonly expressions = new Expressions();
  private readonly uses: Int32Array;
  /** Set on a linear node that only feeds one other linear node: it is read as part of that sum. */
  private readonly absorbed: Uint8Array;
  /** Each node is a number times an expression. A constant is a multiple of the expression 1. */
  private readonly factors: Int32Array;
  private readonly ids: Int32Array;
  private readonly terms = new Terms<Complex>((a, b) => a.add(b), isZero);
  private readonly powers = new Terms<number>(
    (a, b) => a + b,
    (power) => power === 0,
  );
  private readonly pendingNodes: Node[] = [];
  private readonly pendingWeights: Complex[] = [];
  private zero?: Id;

  constructor(
    private readonly graph: Graph,
    outputs: Int32Array,
  ) {
    const uses = (this.uses = graph.countUses(outputs));
    this.absorbed = new Uint8Array(graph.size);
    this.ids = new Int32Array(graph.size);
    this.factors = new Int32Array(graph.size);
    const absorb = (node: Node): void => void (this.absorbed[node] = +(uses[node] === 1 && this.isLinear(node)));
    for (let node = 0; node < graph.size; node++) {
      if (uses[node] && this.isLinear(node)) graph.forEachOperand(node, absorb);
    }
    for (let node = 0; node < graph.size; node++) {
      if (!uses[node] || this.absorbed[node] || graph.op[node] === Op.Constant) continue;
      if (this.isLinear(node)) this.sum(node);
      else this.nonlinear(node);
    }
  }

  idOf(node: Node): Id {
    if (node === this.graph.zero) return (this.zero ??= this.expressions.constant(ZERO));
    const id = this.bareOf(node);
    return this.isUnit(id) ? this.expressions.constant(this.factorOf(node)) : this.multiple(id, this.factorOf(node));
  }

  private multiple(id: Id, factor: Complex): Id {
    return this.expressions.sum(ZERO, this.terms.clear().add(id, factor).collect());
  }

  private factorOf(node: Node): Complex {
    return this.graph.valueOf(node) ?? this.expressions.numbers[this.factors[node]];
  }

  private bareOf(node: Node): Id {
    return this.graph.op[node] === Op.Constant ? this.expressions.constant(ONE) : this.ids[node];
  }

  private set(node: Node, factor: Complex, id: Id): void {
    this.factors[node] = this.expressions.numberId(factor);
    this.ids[node] = id;
  }

  private isUnit(id: Id): boolean {
    return this.expressions.kindOf(id) === Kind.Sum && this.expressions.countOf(id) === 0;
  }

  private isLinear(node: Node): boolean {
    const { op, left, right } = this.graph;
    if (op[node] === Op.Multiply) return op[left[node]] === Op.Constant || op[right[node]] === Op.Constant;
    if (op[node] === Op.Divide) return op[right[node]] === Op.Constant;
    return op[node] === Op.Add || op[node] === Op.Subtract;
  }

  private sum(root: Node): void {
    const { graph, expressions, pendingNodes, pendingWeights } = this;
    const { numbers } = expressions;
    const terms = this.terms.clear();
    let constant = ZERO;
    this.putOff(root, ONE);
    for (let node = pendingNodes.pop(); node !== undefined; node = pendingNodes.pop()) {
      const weight = pendingWeights.pop() as Complex;
      const op = graph.op[node];
      const left = graph.left[node];
      const right = graph.right[node];
      if (op === Op.Constant) {
        if (node !== graph.zero) constant = constant.add(times(weight, graph.constants[left]));
      } else if (node !== root && !this.absorbed[node]) {
        const id = this.ids[node];
        const scale = times(weight, this.factorOf(node));
        if (this.isWorthMerging(node, id)) {
          constant = constant.add(times(scale, numbers[expressions.constantOf(id)]));
          for (let k = 0; k < expressions.countOf(id); k++) {
            terms.add(expressions.operandOf(id, k), times(scale, numbers[expressions.weightOf(id, k)]));
          }
        } else terms.add(id, scale);
      } else if (op === Op.Add || op === Op.Subtract) {
        this.putOff(right, op === Op.Add ? weight : weight.neg());
        this.putOff(left, weight);
      } else {
        const value = graph.valueOf(right);
        if (value) this.putOff(left, op === Op.Divide ? weight.div(value) : times(weight, value));
        else this.putOff(right, times(weight, graph.valueOf(left) as Complex));
      }
    }

    terms.collect();
    if (terms.length === 0) this.set(root, constant, expressions.constant(ONE));
    else if (terms.length === 1 && isZero(constant)) this.set(root, terms.weights[0], terms.ids[0]);
    else this.set(root, ONE, expressions.sum(constant, terms));
  }

  private putOff(node: Node, weight: Complex): void {
    this.pendingNodes.push(node);
    this.pendingWeights.push(weight);
  }

  private nonlinear(node: Node): void {
    const { graph, expressions } = this;
    const op = graph.op[node];
    const left = graph.left[node];
    const right = graph.right[node];
    switch (op) {
      case Op.Input: {
        const { array, index, real } = graph.inputs[left];
        return this.set(node, ONE, expressions.input(array, index, real));
      }
      case Op.Multiply:
      case Op.Divide:
      case Op.Power: {
        this.powers.clear();
        let scale = this.addFactors(left, op === Op.Power ? right : 1);
        if (op !== Op.Power) scale = times(scale, this.addFactors(right, op === Op.Multiply ? 1 : -1));
        return this.set(node, scale, this.product());
      }
      case Op.Conjugate:
        return this.set(node, this.factorOf(left).conj(), expressions.conjugate(this.bareOf(left)));
      case Op.Apply:
        return this.apply(node, FUNCTION_NAMES[right], this.idOf(left));
      case Op.Call: {
        const { routine, operands } = graph.calls[left];
        return this.set(
          node,
          ONE,
          expressions.call(
            routine,
            operands.map((operand) => this.idOf(operand)),
          ),
        );
      }
      default:
        return this.set(node, ONE, expressions.result(this.ids[left], right));
    }
  }

  /** Adds a power of a node to the product in hand, and gives the number that is left over. */
  private addFactors(node: Node, exponent: number): Complex {
    const { expressions } = this;
    const id = this.bareOf(node);
    const longest = this.uses[node] === 1 ? LONGEST_PRODUCT : this.uses[node] <= FEW_USES ? SHORT_PRODUCT : 1;
    if (expressions.kindOf(id) === Kind.Product && expressions.countOf(id) <= longest) {
      for (let k = 0; k < expressions.countOf(id); k++) {
        this.addPower(expressions.operandOf(id, k), expressions.weightOf(id, k) * exponent);
      }
    } else if (!this.isUnit(id)) this.addPower(id, exponent);
    return this.factorOf(node).pow(exponent);
  }

  private addPower(id: Id, power: number): void {
    const { expressions } = this;
    if (expressions.kindOf(id) === Kind.Product && expressions.countOf(id) === 1) {
      this.addPower(expressions.operandOf(id), expressions.weightOf(id) * power);
    } else this.powers.add(id, power);
  }

  private product(): Id {
    const { ids, weights, length } = this.powers.collect();
    for (let k = 0; k < length; k++) {
      if (weights[k] > 0) continue;
      // A reciprocal is an expression of its own, so that all who divide by one value share one division.
      ids[k] = this.expressions.power(ids[k], -1);
      weights[k] = -weights[k];
    }
    return this.expressions.product(this.powers.collect());
  }

  private isWorthMerging(node: Node, id: Id): boolean {
    const { expressions } = this;
    const count = expressions.countOf(id);
    if (expressions.kindOf(id) !== Kind.Sum || count > SHORT_SUM) return false;
    if (count < 2 || this.uses[node] <= FEW_USES) return true;
    for (let k = 0; k < count; k++) {
      const term = expressions.operandOf(id, k);
      const inner = expressions.kindOf(term) === Kind.Conjugate ? expressions.operandOf(term) : term;
      if (expressions.kindOf(inner) !== Kind.Product) return true;
    }
    return false;
  }

  /** Link variables come in pairs exp(±(μ + iθ)), and one exponential serves both. */
  private apply(node: Node, name: Elementary, id: Id): void {
    const { expressions } = this;
    if (name === 'exp' && expressions.kindOf(id) === Kind.Sum && expressions.countOf(id) === 1) {
      const [angle, { re, im }] = [expressions.operandOf(id), expressions.numbers[expressions.weightOf(id)]];
      const constant = expressions.numbers[expressions.constantOf(id)];
      if (expressions.kindOf(angle) === Kind.Input && re === 0 && Math.abs(constant.re) < 30) {
        const link = expressions.apply('exp', this.multiple(angle, new Complex(0, Math.abs(im))));
        return this.set(node, constant.exp(), expressions.power(link, Math.sign(im)));
      }
    }
    this.set(node, ONE, expressions.apply(name, id));
  }
}
