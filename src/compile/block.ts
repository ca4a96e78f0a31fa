import type { Complex } from '../graph/complex';
import type { Expressions, Id } from '../graph/expressions';
import { Builder, type Int, type Variable } from './builder';
import type { Procedure } from './code';
import { findLoops, type Loop, sameConstant } from './loops';
import { type Access, lower } from './lower';
import type { MemoryPlan } from './memory';
import { constantPart, type Part, type Parts, realize, valuePart } from './parts';
import { type Place, type RoutineCall, schedule, SCRATCH, type Store } from './statements';

/** Straight-line arithmetic on named arrays, to be compiled into one procedure. */
export interface Block {
  name: string;
  /** The arrays whose addresses the procedure takes. */
  parameters: string[];
  rows: Store[][];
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
  callRoutine(code: Builder, call: RoutineCall, operands: Int): number;
}

export interface CompiledBlock {
  procedures: Procedure[];
  /** Vector operations in one call. */
  cost: number;
}

export function compileBlock(block: Block, context: BlockContext): CompiledBlock {
  return new BlockWriter(block, context).write();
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
      for (const item of findLoops(expressions, plan)) {
        if ('routine' in item) {
          const operands = code.int(this.scratch + item.start * this.entryBytes(SCRATCH));
          this.cost += this.context.callRoutine(code, item, operands);
        } else if (item.regular) this.regularLoop(code, arrays, item);
        else this.tableLoop(code, arrays, item);
      }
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

  private regularLoop(code: Builder, arrays: Int[], { instances }: Loop): void {
    const [{ steps, places, constants }, second = instances[0]] = instances;
    const starts = places.map(({ array, index }) =>
      this.baseOf(code, arrays, array).add(index * this.entryBytes(array)),
    );
    const strides = places.map(({ array, index }, k) => (second.places[k].index - index) * this.entryBytes(array));

    // What stays at one address is held in registers for the length of the loop: ε, or a running sum.
    const held = new Map<number, { re: Variable; im?: Variable }>();
    strides.forEach((stride, k) => {
      const isRead = steps.some((step) => 'place' in step && step.place === k && step.kind !== 'store');
      if (stride !== 0 || !isRead) return;
      const { re, im } = this.load(code, starts[k], places[k].array);
      held.set(k, { re: code.variable(realize(code, re)), im: im && code.variable(realize(code, im)) });
    });
    const heldValue = ({ re, im }: { re: Variable; im?: Variable }): Parts => ({
      re: valuePart(re.get()),
      im: im && valuePart(im.get()),
    });

    // Counting in bytes leaves the commonest addresses with no multiplication.
    const unit = strides.reduce((divisor, stride) => greatestCommonDivisor(divisor, Math.abs(stride)), 0) || 1;
    const pass = (counter: Int): void => {
      const before = code.operationCount;
      const addressOf = (k: number): Int => starts[k].add(counter.mul(strides[k] / unit));
      lower(code, steps, {
        constant: (index) => literal(constants[index]),
        load: (k) => {
          const variables = held.get(k);
          return variables ? heldValue(variables) : this.load(code, addressOf(k), places[k].array);
        },
        store: (k, value) => {
          const variables = held.get(k);
          if (!variables) return this.store(code, addressOf(k), places[k].array, value);
          variables.re.set(realize(code, value.re));
          variables.im?.set(realize(code, value.im));
        },
      });
      this.cost += instances.length * (code.operationCount - before);
    };
    if (instances.length === 1) pass(code.int(0));
    else code.loop(0, instances.length * unit, pass, unit);

    for (const step of steps) {
      const variables = step.kind === 'accumulate' && held.get(step.place);
      if (variables) this.store(code, starts[step.place], places[step.place].array, heldValue(variables));
    }
  }

  /** A table's row holds the constants that vary, as pairs of doubles, and then each place's offset in its array. */
  private tableLoop(code: Builder, arrays: Int[], { instances }: Loop): void {
    const [{ shape, steps, places, constants }] = instances;
    const varies = constants.map((value, k) => instances.some((other) => !sameConstant(other.constants[k], value)));
    const varying = constants.map((_, k) => k).filter((k) => varies[k]);
    const offsetsAt = 16 * varying.length;
    const rowBytes = offsetsAt + 8 * Math.ceil(places.length / 2);

    const table = new DataView(new ArrayBuffer(instances.length * rowBytes));
    instances.forEach((instance, row) => {
      varying.forEach((k, slot) => {
        table.setFloat64(row * rowBytes + 16 * slot, instance.constants[k].re, true);
        table.setFloat64(row * rowBytes + 16 * slot + 8, instance.constants[k].im, true);
      });
      instance.places.forEach(({ array, index }, k) => {
        table.setInt32(row * rowBytes + offsetsAt + 4 * k, index * this.entryBytes(array), true);
      });
    });

    const accessRow = (inner: Builder, bases: Int[], row: Int): Access => {
      const addressOf = (k: number): Int =>
        this.baseOf(inner, bases, places[k].array).add(inner.loadInt(row.add(offsetsAt + 4 * k)));
      const tabled = (k: number, part: 0 | 8, value: number): Part =>
        value === 0 ? undefined : valuePart(inner.broadcast(row.add(16 * varying.indexOf(k) + part)));
      return {
        constant: (k) =>
          varies[k] ? { re: tabled(k, 0, constants[k].re), im: tabled(k, 8, constants[k].im) } : literal(constants[k]),
        load: (k) => this.load(inner, addressOf(k), places[k].array),
        store: (k, value) => this.store(inner, addressOf(k), places[k].array, value),
      };
    };

    const key = shape + constants.map((value, k) => (varies[k] ? '?' : this.context.expressions.keyOf(value))).join();
    let shared = this.tableProcedures.get(key);
    if (!shared) {
      const made = (shared = { name: `${this.block.name}Loop${this.tableProcedures.size}`, cost: 0 });
      const signature = { name: made.name, lanes: code.lanes, parameterCount: arrays.length + 2 };
      const procedure = Builder.procedure(signature, (inner, [from, to, ...bases]) => {
        inner.loop(from, to, (row) => lower(inner, steps, accessRow(inner, bases, row)), rowBytes);
        made.cost = inner.operationCount;
      });
      this.procedures.push(procedure);
      this.tableProcedures.set(key, made);
    }
    const address = this.context.memory.table(table);
    code.call(shared.name, address, address + table.byteLength, ...arrays);
    this.cost += instances.length * shared.cost;
  }
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}
