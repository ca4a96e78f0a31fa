import { Graph, type Node } from '../graph/graph';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { Evaluator } from './evaluator';
import { mergeUses, type Operand, singularUses } from './operands';
import { firstEquals } from './repeats';

/** The action is owner 0, and the observables follow in their order. */
export const ACTION = 0;

/** Records each owner's entries. The nodes get the same numbers every time. */
export function traceOwners(problem: Problem, graph: Graph): Node[][] {
  return trace(graph, () => {
    const z = fromNodes(graph.inputArray('z', problem.size), [problem.size]);
    const action = Array.from(toNodes(problem.action(z)));
    const entries = problem.observables.length > 0 ? Array.from(toNodes(problem.observe(z))) : [];
    return [action, ...problem.observables.map(({ length = 1 }) => entries.splice(0, length))];
  });
}

/** The action and the observables in one graph, with the operands of their singular ops. */
export class Integrand {
  private static readonly known = new WeakMap<Problem, Integrand>();

  readonly owners: Node[][];
  readonly operands: Operand[];
  /** The operands by the kind of op and by who uses them. One sort may stand for every site of a lattice. */
  readonly sorts: Operand[][];
  /** Gives all operands, and then every owner's entries. */
  readonly whole: Evaluator;
  private readonly graph = new Graph();
  private readonly first: Int32Array;
  private readonly uses = new Map<number, Int32Array>();

  static of(problem: Problem): Integrand {
    const integrand = Integrand.known.get(problem) ?? new Integrand(problem);
    Integrand.known.set(problem, integrand);
    return integrand;
  }

  private constructor(problem: Problem) {
    const { graph } = this;
    this.owners = traceOwners(problem, graph);
    const uses = singularUses(graph, this.owners.flat());
    this.first = firstEquals(graph);
    this.operands = mergeUses(uses, this.first);
    this.whole = this.evaluatorOf(this.operands, this.owners.flat());

    const lastNodes = this.owners.map((entries) => entries.reduce((a, b) => Math.max(a, b)));
    const sorts = new Map<string, Operand[]>();
    for (const operand of this.operands) {
      const { node } = operand.sites[operand.sites.length - 1];
      const key = `${lastNodes.findIndex((last) => node <= last)} ${graph.op[node]} ${operand.shape}`;
      if (!sorts.get(key)?.push(operand)) sorts.set(key, [operand]);
    }
    this.sorts = [...sorts.values()];
  }

  evaluatorOf(operands: Operand[], more: Node[] = []): Evaluator {
    return new Evaluator(this.graph, this.first, [...operands.map(({ node }) => node), ...more]);
  }

  /** Whether an owner's value depends on a node. */
  reads(owner: number, node: Node): boolean {
    const uses = this.uses.get(owner) ?? this.graph.countUses(this.owners[owner]);
    this.uses.set(owner, uses);
    return uses[node] > 0;
  }
}
