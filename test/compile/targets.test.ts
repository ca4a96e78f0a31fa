import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { Builder } from '../../src/compile/builder';
import type { Int, Real } from '../../src/compile/values';
import type { Procedure } from '../../src/compile/code';
import { emitC } from '../../src/compile/targets/emit-c';
import { emitWasm } from '../../src/compile/targets/emit-wasm';
import { build, lanesOf } from '../../src/compile/targets/engine';
import { instantiate } from '../../src/compile/targets/instantiate';
import { stopWorker } from '../../src/compile/targets/stop-worker';
import { describeEngines, Machine, signedRandom } from '../support/engines';
import { needNative } from '../support/tools';

const VALUES = [0, -0, 1, -2.5, 1e21, 1e-7, 5e-324, Number.MAX_VALUE, Infinity, -Infinity, NaN];

const word = new DataView(new ArrayBuffer(8));
const bitsOf = (x: number): bigint => (word.setFloat64(0, x), word.getBigUint64(0));
const fromBits = (bits: bigint): number => (word.setBigUint64(0, bits), word.getFloat64(0));

const REAL_RULES: Record<string, [(a: Real, b: Real) => Real, (a: number, b: number) => number]> = {
  add: [(a, b) => a.add(b), (a, b) => a + b],
  sub: [(a, b) => a.sub(b), (a, b) => a - b],
  mul: [(a, b) => a.mul(b), (a, b) => a * b],
  div: [(a, b) => a.div(b), (a, b) => a / b],
  neg: [(a) => a.neg(), (a) => -a],
  abs: [(a) => a.abs(), Math.abs],
  sqrt: [(a) => a.sqrt(), Math.sqrt],
  min: [(a, b) => a.min(b), (a, b) => (b < a ? b : a)],
  max: [(a, b) => a.max(b), (a, b) => (a < b ? b : a)],
  bitAnd: [(a) => a.operate('bitAnd', 3), (a) => fromBits(bitsOf(a) & bitsOf(3))],
  bitOr: [(a) => a.operate('bitOr', -0), (a) => -Math.abs(a)],
  bitXor: [(a) => a.operate('bitXor', -0), (a) => -a],
  shiftLeft: [(a) => a.shift('shiftLeft', 3), (a) => fromBits(bitsOf(a) << 3n)],
  shiftRight: [(a) => a.shift('shiftRight', 3), (a) => fromBits(bitsOf(a) >> 3n)],
  less: [(a, b) => a.less(b).select(a, 7), (a, b) => (a < b ? a : 7)],
  equal: [(a, b) => a.equal(b).select(7, b), (a, b) => (a === b ? 7 : b)],
  and: [(a, b) => a.less(1).and(b.less(1)).select(1, 0), (a, b) => Number(a < 1 && b < 1)],
  or: [(a, b) => a.less(1).or(b.less(1)).select(1, 0), (a, b) => Number(a < 1 || b < 1)],
  not: [(a, b) => a.less(b).not().select(1, 0), (a, b) => Number(!(a < b))],
};

const INT_RULES: [(a: Int, b: Int) => Int, (a: number, b: number) => number][] = [
  [(a, b) => a.add(3).mul(b.sub(2)), (a, b) => (a + 3) * (b - 2)],
  [(a, b) => a.add(1).mul(-4).sub(b.add(5)), (a, b) => -4 * (a + 1) - (b + 5)],
  [(a, b) => a.min(b), Math.min],
  [(a, b) => a.max(b), Math.max],
  [(a, b) => a.less(b), (a, b) => Number(a < b)],
];

function procedures(lanes: number): Procedure[] {
  const bytes = 8 * lanes;
  const define = (name: string, parameterCount: number, write: Parameters<typeof Builder.procedure>[1]): Procedure =>
    Builder.procedure({ name, lanes, parameterCount, exported: true }, write);
  return [
    define('reals', 0, (code) => {
      const [a, b] = [code.load(0), code.load(bytes)];
      Object.values(REAL_RULES).forEach(([rule], index) => code.store((2 + index) * bytes, rule(a, b)));
    }),
    define('ints', 2, (code, [a, b]) => INT_RULES.forEach(([rule], index) => code.storeInt(4 * index, rule(a, b)))),
    define('constants', 0, (code) => VALUES.forEach((value, index) => code.store(index * bytes, value))),
    define('scalars', 0, (code) => code.store(bytes, code.broadcast(8).mul(code.loadInt(4).toReal()))),
    define('anyNegative', 0, (code) => code.storeInt(bytes, code.load(0).less(0).any())),
    // Its name is one that C keeps for itself.
    define('double', 1, (code, [at]) => code.store(at, code.load(at).mul(2))),
    define('sum', 3, (code, [from, to, step]) => {
      const total = code.variable(0);
      const before = total.get();
      const addTerm = (i: Int): void => code.when(i.less(100), () => total.set(total.get().add(i.toReal())));
      code.loop(from, to, addTerm, step);
      code.store(0, total.get().sub(before));
      code.call('double', 0);
    }),
    define('backwards', 0, (code) =>
      code.loop(0, 3, (i) => {
        code.store(code.int(2).sub(i).mul(bytes), i.toReal());
        code.store(i.mul(-bytes).add(5 * bytes), i.toReal());
      }),
    ),
  ];
}

function expectRealRules(machine: Machine): void {
  for (const a of VALUES) {
    for (let first = 0; first < VALUES.length; first += machine.lanes) {
      const b = Array.from({ length: machine.lanes }, (_, lane) => VALUES[(first + lane) % VALUES.length]);
      machine.vector(0).fill(a);
      machine.vector(1).set(b);
      machine.procedures.reals();
      const rules = Object.entries(REAL_RULES);
      expect(rules.map(([name], index) => [name, a, ...machine.vector(2 + index)])).toEqual(
        rules.map(([name, [, exact]]) => [name, a, ...b.map((value) => exact(a, value))]),
      );
    }
  }
  for (let lane = -1; lane < machine.lanes; lane++) {
    machine.vector(0).forEach((_, index, all) => (all[index] = index === lane ? -1 : 1));
    machine.procedures.anyNegative();
    expect(machine.ints[2 * machine.lanes]).toBe(lane < 0 ? 0 : 1);
  }
}

const WORKER = `
  const { parentPort, workerData: { path, binary } } = require('node:worker_threads');
  const { doubles, procedures } = require(path).instantiate(binary, 64);
  procedures.sum(0, 5, 1);
  const heavy = Object.keys(require.cache).join().match(/(?<=node_modules.)(wabt|@tensorflow|koffi)/g);
  parentPort.postMessage([doubles[0], [...new Set(heavy)]]);
  for (;;) require(path).instantiate(structuredClone(binary), 64).procedures.sum(0, 1e5, 1);`;

describeEngines('an engine', procedures, (binary) => {
  const start = async (): Promise<Machine> => new Machine(await binary(), 32);

  it('does each operation on reals as JavaScript does', async () => expectRealRules(await start()));

  it('does signed arithmetic on ints', async () => {
    const machine = await start();
    for (const [a, b] of [
      [3, 9],
      [-7, 4],
      [5, -6],
    ]) {
      machine.procedures.ints(a, b);
      expect([...machine.ints.subarray(0, INT_RULES.length)]).toEqual(INT_RULES.map(([, exact]) => exact(a, b)));
    }
  });

  it('keeps every constant exactly', async () => {
    const machine = await start();
    machine.procedures.constants();
    expect(VALUES.map((_, index) => machine.vector(index)[machine.lanes - 1])).toEqual(VALUES);
  });

  it('spreads a double and an int over the lanes', async () => {
    const machine = await start();
    [machine.ints[1], machine.doubles[1]] = [-3, 0.5];
    machine.procedures.scalars();
    expect([...machine.vector(1)]).toEqual(Array(machine.lanes).fill(-1.5));
  });

  it.each([
    [0, 5, 1, 10],
    [5, 5, 1, 0],
    [6, 2, 1, 0],
    [-4, 3, 3, -3],
    [98, 110, 1, 197],
  ])('loops from %i to %i by %i, branches and calls', async (from, to, step, total) => {
    const machine = await start();
    machine.procedures.sum(from, to, step);
    expect(machine.doubles[0]).toBe(2 * total);
  });

  it('reaches an address whose varying part is negative', async () => {
    const machine = await start();
    machine.procedures.backwards();
    expect([0, 1, 2, 3, 4, 5].map((index) => machine.vector(index)[0])).toEqual([2, 1, 0, 2, 1, 0]);
  });

  it('gives each instance a zeroed memory of its own', async () => {
    const [first, second] = [await start(), await start()];
    first.procedures.constants();
    expect(first.vector(2)[0]).toBe(1);
    expect(second.doubles.every((value) => value === 0)).toBe(true);
  });

  it('keeps the memory while a procedure is held, and no longer', async () => {
    setFlagsFromString('--expose-gc');
    const collect = async (): Promise<void> => {
      await new Promise((resolve) => setImmediate(resolve));
      runInNewContext('gc')();
    };
    const built = await binary();
    const held: ((at: number) => void)[] = [];
    const memory = ((): WeakRef<ArrayBufferLike> => {
      const { doubles, procedures } = instantiate(built, 2 ** 20);
      doubles[0] = 4;
      held.push(procedures.double);
      return new WeakRef(doubles.buffer);
    })();
    await collect();
    held[0](0);
    expect(new Float64Array(memory.deref() ?? new ArrayBuffer(0)).includes(8)).toBe(true);
    held.length = 0;
    await collect();
    expect(memory.deref()).toBeUndefined();
  });

  it('runs in workers that are stopped in mid-work, and loads no more than it needs there', async () => {
    const path = createRequire(import.meta.url).resolve('../../dist/compile/targets/instantiate.js');
    const workerData = { path, binary: await binary() };
    const visit = async (): Promise<unknown> => {
      const worker = new Worker(WORKER, { eval: true, workerData });
      const [message] = await once(worker, 'message');
      await stopWorker(worker);
      expect(worker.threadId).toBe(-1);
      return message;
    };
    const expected = [20, workerData.binary.engine === 'native' ? ['koffi'] : []];
    for (let round = 0; round < 2; round++) expect(await Promise.all([visit(), visit()])).toEqual([expected, expected]);
  });
});

describe('the native engine', () => {
  it.for([2, 4])('also runs %i lanes, as on a narrower processor', async (lanes, context) => {
    await needNative(context);
    if (lanes > (await lanesOf('native'))) context.skip('this processor is narrower still');
    expectRealRules(new Machine(await build({ lanes, procedures: procedures(lanes) }, 'native'), 32));
  });
});

describe('WebAssembly', () => {
  it('runs a procedure with more locals than V8 allows', async () => {
    const long = Builder.procedure({ name: 'long', lanes: 2, parameterCount: 0, exported: true }, (code) => {
      let value = code.load(0);
      for (let i = 0; i < 51_000; i++) value = value.add(1);
      code.store(0, value);
    });
    const { doubles, procedures } = instantiate(await build({ lanes: 2, procedures: [long] }, 'wasm'), 16);
    procedures.long();
    expect(doubles[1]).toBe(51_000);
  });

  it('shares locals without losing a value that a loop needs again', async () => {
    // The same random steps are taken once as generated code and once on numbers.
    function program<Value>(
      seed: number,
      machine: { start: Value; combine(a: Value, b: Value): Value; twice(write: () => Value): Value },
    ): Value {
      const block = (outer: Value[], path: string): Value => {
        const random = signedRandom(path);
        const values = [...outer];
        const pick = (): Value => values[Math.floor(Math.abs(random()) * values.length)];
        for (let i = 0; i < 12; i++) {
          const nested = path.split('/').length < 3 && random() > 0.6;
          values.push(nested ? machine.twice(() => block(values, `${path}/${i}`)) : machine.combine(pick(), pick()));
        }
        return machine.combine(values[values.length - 1], pick());
      };
      return block([machine.start], String(seed));
    }
    const seeds = Array.from({ length: 30 }, (_, seed) => seed);
    const all = Builder.procedure({ name: 'all', lanes: 2, parameterCount: 0, exported: true }, (code) => {
      const twice = (write: () => Real): Real => {
        const total = code.variable(0);
        code.loop(0, 2, () => total.set(total.get().add(write())));
        return total.get();
      };
      const combine = (a: Real, b: Real): Real => a.mul(0.7).sub(b).add(0.1);
      for (const seed of seeds) code.store(16 * seed, program(seed, { start: code.real(1), combine, twice }));
    });
    const { doubles, procedures } = instantiate(await build({ lanes: 2, procedures: [all] }, 'wasm'), 16 * 30);
    procedures.all();
    const numbers = {
      start: 1,
      combine: (a: number, b: number) => a * 0.7 - b + 0.1,
      twice: (f: () => number) => 2 * f(),
    };
    expect(seeds.map((seed) => doubles[2 * seed])).toEqual(seeds.map((seed) => program(seed, numbers)));
  });
});

it.each([emitC, emitWasm])('lets only an identifier into the source as a name (%#)', (emit) => {
  const procedure = Builder.procedure({ name: 'my force (2)', lanes: 2, parameterCount: 0 }, () => undefined);
  expect(() => emit({ lanes: 2, procedures: [procedure] })).toThrow('cannot name a procedure');
});
