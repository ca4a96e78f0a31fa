import { Builder } from '../compile/builder';
import { MemoryPlan } from '../compile/memory';
import { build, lanesOf } from '../compile/targets/engine';
import { type Instance, instantiate } from '../compile/targets/instantiate';
import { simplify } from '../graph/simplify';
import { sparsityOf } from '../graph/sparsity';
import { columnColours, halfWidthOf, narrowOrder, type Pattern } from '../linear/ordering';
import type { Problem } from '../model/problem';
import { entryCount } from '../stats/samples';
import { compileBlocks, writeTo } from './blocks';
import { type RecordedDerivatives, traceDerivatives, traceObservableDerivatives } from './trace-step';

/** A complex vector, as real and imaginary part in turn. */
export type ComplexArray = Float64Array;

/** The entries of one row of a matrix that may be nonzero. */
export interface ComplexRow {
  columns: number[];
  values: ComplexArray;
}

type Addresses = Record<'z' | 't' | 'u' | 'out' | 'action', number>;

/** Counted as vector operations: to copy one variable in or out, and to gather one entry of a Hessian. */
const HANDLING = { variable: 60, entry: 150 };

/** S and its first two derivatives at any complex point, compiled, one point at a time. */
export class CompiledAction {
  /** An order of the variables that keeps the Hessian near its diagonal, and its half-width in that order. */
  readonly order: Int32Array;
  readonly halfWidth: number;
  private knownColours?: Int32Array;
  private chosen = 0;

  private constructor(
    readonly size: number,
    readonly pattern: Pattern,
    private readonly instance: Instance,
    private readonly addresses: Addresses,
    private readonly lanes: number,
    private readonly costs: Record<string, number>,
  ) {
    this.order = narrowOrder(pattern, size);
    this.halfWidth = halfWidthOf(pattern, this.order);
  }

  static compile(problem: Problem): Promise<CompiledAction> {
    return CompiledAction.build(traceDerivatives(problem), problem.size, 0);
  }

  /** With an entry of the observables in the place of S. `choose` says which. */
  static ofObservables(problem: Problem): Promise<CompiledAction> {
    return CompiledAction.build(traceObservableDerivatives(problem), problem.size, entryCount(problem.observables));
  }

  private static async build(traced: RecordedDerivatives, size: number, weights: number): Promise<CompiledAction> {
    const { expressions, outputs } = simplify(traced.graph, traced.outputs);
    const lanes = await lanesOf('wasm');
    const memory = new MemoryPlan();
    const [z, t, out, action, u] = [size, size, size, 1, weights].map((count) => memory.allocate(16 * lanes * count));
    const addresses = { z, t, u, out, action };
    const blocks = [
      {
        name: 'first',
        parameters: [],
        rows: writeTo(['out', outputs.gradient], ['action', outputs.action]),
      },
      { name: 'second', parameters: [], rows: writeTo(['out', outputs.hessianTimes]) },
    ];
    const { procedures, costs } = compileBlocks(blocks, {
      expressions,
      lanes,
      memory,
      addresses,
      realArrays: new Set(),
    });
    const entries = blocks.map(({ name }) =>
      Builder.procedure({ name: `${name}Derivative`, lanes, parameterCount: 0, exported: true }, (code) =>
        code.call(name),
      ),
    );
    const instance = instantiate(await build({ lanes, procedures: [...procedures, ...entries] }, 'wasm'), memory.size);
    memory.fill(instance.doubles);
    const pattern = sparsityOf(expressions, outputs.hessianTimes, 't');
    return new CompiledAction(size, pattern, instance, addresses, lanes, costs);
  }

  /** Of `evaluate`, in vector operations. */
  get gradientCost(): number {
    return this.costs.first + 2 * HANDLING.variable * this.size;
  }

  get hessianEntries(): number {
    return this.pattern?.reduce((sum, { length }) => sum + length, 0) ?? this.size ** 2;
  }

  get hessianCost(): number {
    const { size, colours } = this;
    const products = 1 + colours.reduce((most, colour) => Math.max(most, colour), 0);
    return products * (this.costs.second + 3 * HANDLING.variable * size) + HANDLING.entry * this.hessianEntries;
  }

  choose(entry: number): void {
    const at = (index: number): number => this.addresses.u / 8 + 2 * index * this.lanes;
    this.instance.doubles[at(this.chosen)] = 0;
    this.instance.doubles[at((this.chosen = entry))] = 1;
  }

  evaluate(z: ComplexArray): { action: ComplexArray; gradient: ComplexArray } {
    this.write('z', z);
    this.instance.procedures.firstDerivative();
    return { action: this.read('action', 1), gradient: this.read('out', this.size) };
  }

  hessianTimes(z: ComplexArray, vector: ComplexArray): ComplexArray {
    this.write('z', z);
    this.write('t', vector);
    this.instance.procedures.secondDerivative();
    return this.read('out', this.size);
  }

  /** Columns that share no row come from one product. */
  hessian(z: ComplexArray): ComplexRow[] {
    const { size, pattern, colours } = this;
    const seeds: ComplexArray[] = [];
    colours.forEach((colour, j) => ((seeds[colour] ??= new Float64Array(2 * size))[2 * j] = 1));
    const products = seeds.map((seed) => this.hessianTimes(z, seed));
    const all = Array.from({ length: size }, (_, j) => j);
    return all.map((i) => {
      const columns = pattern?.[i] ?? all;
      const values = new Float64Array(2 * columns.length);
      columns.forEach((j, k) => {
        const product = products[colours[j]];
        values[2 * k] = product[2 * i];
        values[2 * k + 1] = product[2 * i + 1];
      });
      return { columns, values };
    });
  }

  /** Over the points, each of which is announced to `beforeEach`. */
  meanHessian(points: readonly ComplexArray[], beforeEach?: () => void): ComplexRow[] {
    const mean: ComplexRow[] = [];
    for (const z of points) {
      beforeEach?.();
      this.hessian(z).forEach(({ columns, values }, row) => {
        const sums = (mean[row] ??= { columns, values: new Float64Array(values.length) }).values;
        for (let k = 0; k < values.length; k++) sums[k] += values[k] / points.length;
      });
    }
    return mean;
  }

  private get colours(): Int32Array {
    return (this.knownColours ??= columnColours(this.pattern, this.size));
  }

  private write(array: keyof Addresses, values: ComplexArray): void {
    const [{ doubles }, start] = [this.instance, this.addresses[array] / 8];
    for (let k = 0; k < values.length; k++) doubles[start + k * this.lanes] = values[k];
  }

  private read(array: keyof Addresses, count: number): ComplexArray {
    const [{ doubles }, start] = [this.instance, this.addresses[array] / 8];
    const values = new Float64Array(2 * count);
    for (let k = 0; k < values.length; k++) values[k] = doubles[start + k * this.lanes];
    return values;
  }
}
