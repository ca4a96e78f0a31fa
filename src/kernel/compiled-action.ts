import { Builder } from '../compile/builder';
import { MemoryPlan } from '../compile/memory';
import { build, lanesOf } from '../compile/targets/engine';
import { type Instance, instantiate } from '../compile/targets/instantiate';
import { simplify } from '../graph/simplify';
import { sparsityOf } from '../graph/sparsity';
import { columnColours, halfWidthOf, narrowOrder, type Pattern } from '../linear/ordering';
import type { Problem } from '../model/problem';
import { compileBlocks, writeTo } from './blocks';
import { traceDerivatives } from './trace-step';

/** A complex vector, as real and imaginary part in turn. */
export type ComplexArray = Float64Array;

/** The entries of one row of a matrix that may be nonzero. */
export interface ComplexRow {
  columns: number[];
  values: ComplexArray;
}

type Addresses = Record<'z' | 't' | 'out' | 'action', number>;

/** S and its first two derivatives at any complex point, compiled, one point at a time. */
export class CompiledAction {
  /** An order of the variables that keeps the Hessian near its diagonal, and its half-width in that order. */
  readonly order: Int32Array;
  readonly halfWidth: number;
  private colours?: Int32Array;

  private constructor(
    readonly size: number,
    readonly pattern: Pattern,
    private readonly instance: Instance,
    private readonly addresses: Addresses,
    private readonly lanes: number,
  ) {
    this.order = narrowOrder(pattern, size);
    this.halfWidth = halfWidthOf(pattern, this.order);
  }

  static async compile(problem: Problem): Promise<CompiledAction> {
    const { size } = problem;
    const traced = traceDerivatives(problem);
    const { expressions, outputs } = simplify(traced.graph, traced.outputs);
    const lanes = await lanesOf('wasm');
    const memory = new MemoryPlan();
    const [z, t, out, action] = [size, size, size, 1].map((count) => memory.allocate(16 * lanes * count));
    const addresses = { z, t, out, action };
    const blocks = [
      {
        name: 'first',
        parameters: [],
        rows: [...writeTo('out', outputs.gradient), ...writeTo('action', outputs.action)],
      },
      { name: 'second', parameters: [], rows: writeTo('out', outputs.hessianTimes) },
    ];
    const { procedures } = compileBlocks(blocks, { expressions, lanes, memory, addresses, realArrays: new Set() });
    const entries = blocks.map(({ name }) =>
      Builder.procedure({ name: `${name}Derivative`, lanes, parameterCount: 0, exported: true }, (code) =>
        code.call(name),
      ),
    );
    const instance = instantiate(await build({ lanes, procedures: [...procedures, ...entries] }, 'wasm'), memory.size);
    memory.fill(instance.doubles);
    return new CompiledAction(size, sparsityOf(expressions, outputs.hessianTimes, 't'), instance, addresses, lanes);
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
    const { size, pattern } = this;
    const colours = (this.colours ??= columnColours(pattern, size));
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
