import type { Complex } from '../graph/complex';
import type { Expressions, Id } from '../graph/expressions';
import { Builder, type Variable } from './builder';
import type { Int } from './values';
import type { Procedure } from './code';
import { findLoops, type Loop } from './loops';
import { lower } from './lower';
import type { MemoryPlan } from './memory';
import { constantPart, type Part, type Parts, realize, valuePart } from './parts';
import { type RoutineCall, schedule } from './schedule';
import { type Place, SCRATCH, type Store } from './statements';
import { type TableCall, tableOf, writeTableCalls } from './tables';
import type { Template } from './templates';

/** Straight-line arithmetic on named arrays, to be compiled into one procedure. */
export interface Block {
  name: string;
  /** The arrays whose addresses the procedure takes. */
  parameters: string[];
  /** They are read once. */
  rows: Iterable<Store[]>;
  /** Values that another block has left in memory. */
  known?: ReadonlyMap<Id, Place>;
}

export interface BlockContext {
  expressions: Expressions;
  lanes: number;
  memory: MemoryPlan;
  /** Arrays with a fixed address. */
  addresses: Record<string, number>;
  /** Arrays that hold real parts alone. */
  realArrays: ReadonlySet<string>;
  /** Writes a routine's call, and says how many operations it takes. */
  callRoutine(code: Builder, call: RoutineCall, address: number): number;
}

export interface CompiledBlock {
  procedures: Procedure[];
  /** Vector operations in one call. */
  cost: number;
}

export function compileBlock(block: Block, context: BlockContext): CompiledBlock {
  return new BlockWriter(block, context).write();
}

/** Where one pass of a loop finds its places and its constants. */
interface Reach {
  addressOf(place: number): Int;
  constant(index: number): Parts;
}

function literal({ re, im }: Complex): Parts {
  return { re: constantPart(re), im: constantPart(im) };
}

class BlockWriter {
  private readonly procedures: Procedure[] = [];
  private readonly tableProcedures = new Map<string, { name: string; cost: number }>();
  private scratch = 0;
  private cost = 0;

  constructor(
    private readonly block: Block,
    private readonly context: BlockContext,
  ) {}

  write(): CompiledBlock {
    const { name, parameters, rows, known = new Map() } = this.block;
    const { expressions, lanes, memory } = this.context;
    const plan = schedule(expressions, rows, known);
    this.scratch = memory.allocate(plan.scratchSize * this.entryBytes(SCRATCH));
    const main = Builder.procedure({ name, lanes, parameterCount: parameters.length }, (code, arrays) => {
      const waiting: TableCall[] = [];
      for (const item of findLoops(expressions, plan)) {
        if ('regular' in item && !item.regular) {
          waiting.push(this.tableLoop(item));
          continue;
        }
        writeTableCalls(code, memory, waiting.splice(0), arrays);
        if ('routine' in item) {
          this.cost += this.context.callRoutine(code, item, this.scratch + item.start * this.entryBytes(SCRATCH));
        } else this.regularLoop(code, arrays, item);
      }
      writeTableCalls(code, memory, waiting, arrays);
    });
    return { procedures: [...this.procedures, main], cost: this.cost };
  }

  private entryBytes(array: string): number {
    return 8 * this.context.lanes * (this.context.realArrays.has(array) ? 1 : 2);
  }

  private baseOf(code: Builder, arrays: Int[], array: string): Int {
    const parameter = this.block.parameters.indexOf(array);
    if (parameter >= 0) return arrays[parameter];
    const address = array === SCRATCH ? this.scratch : this.context.addresses[array];
    if (address === undefined) throw new Error(`block ${this.block.name} has no array ${array}`);
    return code.int(address);
  }

  private load(code: Builder, address: Int, array: string): Parts {
    const re = valuePart(code.load(address));
    return {
      re,
      im: this.context.realArrays.has(array) ? undefined : valuePart(code.load(address.add(code.vectorBytes))),
    };
  }

  private store(code: Builder, address: Int, array: string, { re, im }: Parts): void {
    code.store(address, realize(code, re));
    if (!this.context.realArrays.has(array)) code.store(address.add(code.vectorBytes), realize(code, im));
  }

  /**
   * Writes a loop over one statement. What stays at one address is held in registers for the length of the loop:
   * ε, or a running sum. `fixed` has those addresses, by place. Gives the operations in one pass.
   */
  private writeLoop(
    code: Builder,
    { steps, arrays }: Template,
    fixed: (Int | undefined)[],
    forEachPass: (pass: (reach: Reach) => void) => void,
  ): number {
    const held = new Map<number, { re: Variable; im?: Variable }>();
    for (const step of steps) {
      const address = (step.kind === 'load' || step.kind === 'accumulate') && fixed[step.place];
      if (!address) continue;
      const { re, im } = this.load(code, address, arrays[step.place]);
      held.set(step.place, { re: code.variable(realize(code, re)), im: im && code.variable(realize(code, im)) });
    }
    const heldValue = ({ re, im }: { re: Variable; im?: Variable }): Parts => ({
      re: valuePart(re.get()),
      im: im && valuePart(im.get()),
    });

    let cost = 0;
    forEachPass(({ addressOf, constant }) => {
      const before = code.operationCount;
      const loaded = new Map<string, Parts>();
      lower(code, steps, {
        constant,
        load: (k) => {
          const variables = held.get(k);
          if (variables) return heldValue(variables);
          const address = addressOf(k);
          const key = `${address.local} ${address.offset}`;
          if (!loaded.has(key)) loaded.set(key, this.load(code, address, arrays[k]));
          return loaded.get(key) as Parts;
        },
        store: (k, value) => {
          const variables = held.get(k);
          if (!variables) return this.store(code, addressOf(k), arrays[k], value);
          variables.re.set(realize(code, value.re));
          variables.im?.set(realize(code, value.im));
        },
      });
      cost = code.operationCount - before;
    });

    for (const step of steps) {
      const variables = step.kind === 'accumulate' && held.get(step.place);
      if (variables) this.store(code, fixed[step.place] as Int, arrays[step.place], heldValue(variables));
    }
    return cost;
  }

  private regularLoop(code: Builder, arrays: Int[], { instances }: Loop): void {
    const { template } = instances;
    const isAlone = instances.length === 1;
    const offsetsOf = (instance: number): number[] =>
      template.arrays.map((array, k) => instances.index(instance, k) * this.entryBytes(array));
    const [first, second] = [offsetsOf(0), offsetsOf(isAlone ? 0 : 1)];
    const starts = template.arrays.map((array, k) => this.baseOf(code, arrays, array).add(first[k]));
    const strides = second.map((offset, k) => offset - first[k]);
    // Counting in bytes leaves the commonest addresses with no multiplication.
    const unit = strides.reduce((divisor, stride) => greatestCommonDivisor(divisor, Math.abs(stride)), 0) || 1;
    const reachAt = (counter: Int): Reach => ({
      addressOf: (k) => starts[k].add(counter.mul(strides[k] / unit)),
      constant: (k) => literal(this.context.expressions.numbers[instances.constant(0, k)]),
    });

    const fixed = starts.map((start, k) => (strides[k] === 0 && !isAlone ? start : undefined));
    const cost = this.writeLoop(code, template, fixed, (pass) => {
      if (isAlone) pass(reachAt(code.int(0)));
      else code.loop(0, instances.length * unit, (counter) => pass(reachAt(counter)), unit);
    });
    this.cost += instances.length * cost;
  }

  private tableLoop({ instances }: Loop): TableCall {
    const { template } = instances;
    const { numbers } = this.context.expressions;
    const table = tableOf(
      instances,
      numbers,
      template.arrays.map((array) => this.entryBytes(array)),
    );
    const { constantsAt, offsetsAt, isFixed, rowBytes } = table;

    const reachAt = (inner: Builder, bases: Int[], row: Int): Reach => {
      const offsets = new Map<number, Int>();
      const offsetAt = (at: number): Int => {
        if (!offsets.has(at)) offsets.set(at, inner.loadInt(row.add(at)));
        return offsets.get(at) as Int;
      };
      const tabled = (at: number, value: number): Part =>
        value === 0 ? undefined : valuePart(inner.broadcast(row.add(at)));
      return {
        addressOf: (k) => this.baseOf(inner, bases, template.arrays[k]).add(offsetAt(offsetsAt[k])),
        constant(k) {
          const [at, value] = [constantsAt[k], numbers[instances.constant(0, k)]];
          return at === undefined ? literal(value) : { re: tabled(at, value.re), im: tabled(at + 8, value.im) };
        },
      };
    };

    const literals = constantsAt.map((at, k) => at ?? `#${instances.constant(0, k)}`);
    const key = [template.shape, literals, offsetsAt, isFixed].join('|');
    let shared = this.tableProcedures.get(key);
    if (!shared) {
      const made = (shared = { name: `${this.block.name}Loop${this.tableProcedures.size}`, cost: 0 });
      const signature = {
        name: made.name,
        lanes: this.context.lanes,
        parameterCount: this.block.parameters.length + 2,
      };
      const procedure = Builder.procedure(signature, (inner, [from, to, ...bases]) => {
        const firstRow = reachAt(inner, bases, from);
        const fixed = isFixed.map((stays, k) => (stays ? firstRow.addressOf(k) : undefined));
        made.cost = this.writeLoop(inner, template, fixed, (pass) =>
          inner.loop(from, to, (row) => pass(reachAt(inner, bases, row)), rowBytes),
        );
      });
      this.procedures.push(procedure);
      this.tableProcedures.set(key, made);
    }
    const address = this.context.memory.table(table.rows);
    this.cost += instances.length * shared.cost;
    return { name: shared.name, from: address, to: address + table.rows.byteLength };
  }
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
