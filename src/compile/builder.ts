import {
  type Address,
  type Local,
  type Operation,
  OPERATIONS,
  type Procedure,
  type Statement,
  type Type,
} from './code';
import { Int, type IntLike, Real, type RealLike } from './values';

/** The one thing in generated code that can change. `get` takes a snapshot. */
export interface Variable<Value = Real> {
  get(): Value;
  set(value: Value | number): void;
}

/** Writes one procedure. Arithmetic that was already done in this block or an outer one is not done again. */
export class Builder {
  /** Bytes in a real vector. A complex vector is two in a row: the real parts, then the imaginary parts. */
  readonly vectorBytes: number;
  /** Vector operations written so far, each counted once: the basis of cost estimates. */
  operationCount = 0;
  private readonly locals: Type[] = [];
  private readonly known: Map<string, Local>[] = [new Map()];
  /**
   * WebAssembly reads a base as unsigned, so that these cannot be one. Parameters, loaded ints and variables
   * are trusted not to be negative.
   */
  private readonly maybeNegative = new Set<Local>();
  private body: Statement[] = [];

  private constructor(readonly lanes: number) {
    this.vectorBytes = 8 * lanes;
  }

  static procedure(
    signature: { name: string; lanes: number; parameterCount: number; exported?: boolean },
    write: (code: Builder, parameters: Int[]) => void,
  ): Procedure {
    const { name, lanes, parameterCount, exported = false } = signature;
    const code = new Builder(lanes);
    const parameters = Array.from({ length: parameterCount }, () => new Int(code, code.declare('int')));
    write(code, parameters);
    return { name, exported, parameterCount, locals: code.locals, body: code.body };
  }

  int(value: IntLike): Int {
    return typeof value === 'number' ? new Int(this, undefined, value) : value;
  }

  real(value: RealLike): Real {
    return typeof value === 'number' ? new Real(this, this.constant('real', value)) : value;
  }

  variable(initial: RealLike): Variable {
    const cell = this.cell('real', this.real(initial).local);
    return { get: () => new Real(this, cell.get()), set: (value) => cell.set(this.real(value).local) };
  }

  intVariable(initial: IntLike): Variable<Int> {
    const cell = this.cell('int', this.intLocal(initial));
    return { get: () => new Int(this, cell.get()), set: (value) => cell.set(this.intLocal(value)) };
  }

  /** An address that many accesses share: it is worked out once, and they add their constant parts for free. */
  pointer(address: IntLike): Int {
    const local = this.intLocal(address);
    this.maybeNegative.delete(local);
    return new Int(this, local);
  }

  load(address: IntLike): Real {
    return new Real(this, this.read('vector', address));
  }

  /** One double, in every lane. */
  broadcast(address: IntLike): Real {
    return new Real(this, this.read('broadcast', address));
  }

  loadInt(address: IntLike): Int {
    return new Int(this, this.read('int', address));
  }

  store(address: IntLike, value: RealLike): void {
    this.operationCount++;
    this.body.push({ kind: 'store', value: this.real(value).local, address: this.address(address) });
  }

  storeInt(address: IntLike, value: IntLike): void {
    this.body.push({ kind: 'store', value: this.intLocal(value), address: this.address(address) });
  }

  loop(from: IntLike, to: IntLike, write: (counter: Int) => void, step: IntLike = 1): void {
    const bounds = { from: this.intLocal(from), to: this.intLocal(to), step: this.intLocal(step) };
    const counter = this.declare('int');
    if (this.maybeNegative.has(bounds.from)) this.maybeNegative.add(counter);
    const body = this.block(() => write(new Int(this, counter)));
    this.body.push({ kind: 'loop', counter, ...bounds, body });
  }

  /** A loop over records of differing lengths: each turn gives the step to the next, which must be positive. */
  walk(from: IntLike, to: IntLike, write: (position: Int) => Int): void {
    const bounds = { from: this.intLocal(from), to: this.intLocal(to), step: this.declare('int') };
    const counter = this.declare('int');
    const body = this.block(() => {
      const source = this.intLocal(write(new Int(this, counter)));
      this.body.push({ kind: 'copy', result: bounds.step, source });
    });
    this.body.push({ kind: 'loop', counter, ...bounds, body });
  }

  when(test: Int, write: () => void): void {
    const condition = this.intLocal(test);
    const body = this.block(write);
    this.body.push({ kind: 'if', condition, body });
  }

  /** Runs the code of one of `count` cases. */
  choose(chosen: Int, count: number, write: (index: number) => void): void {
    const bisect = (low: number, high: number): void => {
      if (high - low === 1) return write(low);
      const middle = (low + high) >> 1;
      this.when(chosen.less(middle), () => bisect(low, middle));
      this.when(this.int(middle - 1).less(chosen), () => bisect(middle, high));
    };
    bisect(0, count);
  }

  call(name: string, ...operands: IntLike[]): void {
    this.body.push({ kind: 'call', name, operands: operands.map((operand) => this.intLocal(operand)) });
  }

  operate(operation: Operation, ...operands: Local[]): Local {
    const type = OPERATIONS[operation][0];
    return this.once(`${operation} ${operands.join()}`, type, (result) => {
      if (type !== 'int') this.operationCount++;
      else if (operation === 'intSub' || operands.some((operand) => this.maybeNegative.has(operand))) {
        this.maybeNegative.add(result);
      }
      return { kind: 'operation', result, operation, operands };
    });
  }

  /** The local that holds all of `value`, offset included. */
  intLocal(value: IntLike): Local {
    const { local, offset } = this.int(value);
    if (local === undefined) return this.constant('int', offset);
    return offset === 0 ? local : this.operate('intAdd', local, this.constant('int', offset));
  }

  private constant(type: Type, value: number): Local {
    const key = `${type} ${Object.is(value, -0) ? '-0' : value}`;
    const local = this.once(key, type, (result) => ({ kind: 'constant', result, value }));
    if (type === 'int' && value < 0) this.maybeNegative.add(local);
    return local;
  }

  private cell(type: Type, initial: Local): { get(): Local; set(source: Local): void } {
    const local = this.declare(type);
    const set = (source: Local): void => void this.body.push({ kind: 'copy', result: local, source });
    set(initial);
    const get = (): Local => {
      const result = this.declare(type);
      this.body.push({ kind: 'copy', result, source: local });
      return result;
    };
    return { get, set };
  }

  private address(value: IntLike): Address {
    const { local, offset } = this.int(value);
    const whole = offset < 0 || (local !== undefined && this.maybeNegative.has(local));
    return whole ? { base: this.intLocal(value), offset: 0 } : { base: local ?? this.intLocal(0), offset };
  }

  private read(what: 'vector' | 'broadcast' | 'int', from: IntLike): Local {
    const address = this.address(from);
    const result = this.declare(what === 'int' ? 'int' : 'real');
    this.operationCount++;
    this.body.push({ kind: 'load', result, what, address });
    return result;
  }

  private once(key: string, type: Type, make: (result: Local) => Statement): Local {
    for (const scope of this.known) {
      const local = scope.get(key);
      if (local !== undefined) return local;
    }
    const result = this.declare(type);
    this.body.push(make(result));
    this.known[this.known.length - 1].set(key, result);
    return result;
  }

  private block(write: () => void): Statement[] {
    const outer = this.body;
    const inner: Statement[] = (this.body = []);
    this.known.push(new Map());
    write();
    this.known.pop();
    this.body = outer;
    return inner;
  }

  private declare(type: Type): Local {
    return this.locals.push(type) - 1;
  }
}
