import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MemoryPlan } from '../../src/compile/memory';
import { PlanPacker, planProcedures } from '../../src/compile/routines/linear-algebra';
import type { Binary } from '../../src/compile/targets/engine';
import { logDistance } from '../../src/digits';
import { Complex } from '../../src/graph/complex';
import { invert } from '../../src/graph/invert';
import { evaluatePlan } from '../../src/graph/matrices';
import { costOf, type Plan } from '../../src/matrix/plan';
import { type MatrixRoutine, planRoutine } from '../../src/matrix/routines';
import { describeEngines, Machine, signedRandom } from '../support/engines';
import { expectClose } from '../tensor/calculus';
import { exactCycle, hubbardSlices } from './exact-cycle';

const ZERO = new Complex(0);
const range = (length: number): number[] => [...Array(length).keys()];
const tabulate = (size: number, entry: (i: number, j: number) => Complex): Complex[] =>
  range(size * size).map((k) => entry(Math.floor(k / size), k % size));

/** The pattern is that of the operands that are not `ZERO` itself. */
function planFor(routine: MatrixRoutine, operands: Complex[], wanted: number[]): Plan {
  return planRoutine(
    routine,
    operands.map((operand) => Number(operand !== ZERO)),
    0,
    wanted,
  );
}

/** Each lane's results, in memory that is full of NaN. */
function runCompiled(
  binary: Binary,
  plan: Plan,
  wanted: number[],
  operandsOf: (lane: number) => Complex[],
): Complex[][] {
  const [memory, slotBytes] = [new MemoryPlan(), 16 * binary.lanes];
  const [name, ...operands] = new PlanPacker(memory, slotBytes).pack(plan, memory.allocate(plan.ownSlots * slotBytes));
  const machine = new Machine(binary, Math.ceil((2 * memory.size) / slotBytes));
  memory.fill(machine.doubles.fill(NaN));
  const lanes = range(binary.lanes);
  for (const lane of lanes) {
    const values = operandsOf(lane);
    for (const [operand, slot] of plan.inputs) machine.setComplex(slot, lane, values[operand]);
  }
  machine.procedures[name](...operands);
  return lanes.map((lane) => wanted.map((result) => machine.getComplex(plan.outputs.get(result) as number, lane)));
}

/** Staggered fermions on a torus, with links of random phases. */
function dirac(length: number, mass: number | undefined, mu: number, seed: string): Complex[] {
  const [random, size] = [signedRandom(seed), length * length];
  const matrix = tabulate(size, (i, j) => (i === j && mass !== undefined ? new Complex(mass) : ZERO));
  for (const site of range(size)) {
    const [t, x] = [Math.floor(site / length), site % length];
    for (const [to, sign, potential] of [
      [((t + 1) % length) * length + x, 0.5, mu],
      [t * length + ((x + 1) % length), t % 2 ? -0.5 : 0.5, 0],
    ]) {
      const exponent = new Complex(potential, 2 * random());
      [matrix[site * size + to], matrix[to * size + site]] = [
        exponent.exp().mul(sign),
        exponent.neg().exp().mul(-sign),
      ];
    }
  }
  return matrix;
}

const filled = (matrix: Complex[]): number[] => range(matrix.length).filter((k) => matrix[k] !== ZERO);

/** `found` is the gradient of log det on the `wanted` entries, of which the last stands for log det itself. */
function expectGradient(found: Complex[], matrix: Complex[], wanted: number[], tolerance: number): void {
  const [size, inverse] = [Math.sqrt(matrix.length), invert(matrix)];
  const expected = wanted.slice(0, -1).map((k) => inverse[(k % size) * size + Math.floor(k / size)]);
  expectClose(found.slice(0, -1), expected, tolerance);
  expect(logDistance(found[wanted.length - 1], inverse[matrix.length])).toBeLessThan(tolerance);
}

it('finds log det, its gradient and solutions on any pattern, with its rows in any order', () => {
  const check = (size: number, density: number, isShuffled: boolean, seed: number): void => {
    const random = signedRandom(`pattern ${seed}`);
    const order = isShuffled ? range(size).sort(() => random()) : range(size);
    const draw = (): Complex => new Complex(random(), random());
    const matrix = tabulate(size, (i, j) =>
      order[i] === j ? draw().add(2) : Math.abs(random()) < density ? draw() : ZERO,
    );
    const wanted = [...range(size * size).filter(() => Math.abs(random()) < density), size * size];
    const gradient = evaluatePlan(planFor(`determinant ${size} 0`, matrix, wanted), (k) => matrix[k]);
    expectGradient(wanted.map(gradient), matrix, wanted, 1e-10);

    const operands = [...matrix, ...range(2 * size).map(() => (random() > 0 ? draw() : ZERO))];
    const solution = evaluatePlan(planFor(`solve ${size} 2`, operands, range(2 * size)), (k) => operands[k]);
    const times = (k: number): Complex =>
      range(size).reduce((sum, j) => sum.add(matrix[(k >> 1) * size + j].mul(solution(2 * j + (k & 1)))), ZERO);
    expectClose(range(2 * size).map(times), operands.slice(size * size), 1e-10);
  };
  const shares = fc.constantFrom(0, 0.02, 0.05, 0.15, 1);
  fc.assert(fc.property(fc.integer({ min: 1, max: 40 }), shares, fc.boolean(), fc.nat(), check), {
    seed: 1,
    numRuns: 60,
  });
});

it('costs a lattice little more than sites^1.5, and a second derivative a fixed multiple of that', () => {
  const costs = [8, 24].map((length) => {
    const matrix = dirac(length, 0.25, 0, 'cost');
    return [matrix, [...matrix, ...matrix]].map((operands, directions) =>
      costOf(planFor(`determinant ${length ** 2} ${directions}`, operands, filled(matrix)).instructions),
    );
  });
  expect(Math.log(costs[1][0] / costs[0][0]) / Math.log(9)).toBeLessThan(1.8);
  for (const [first, second] of costs) expect(second / first).toBeLessThan(3);
});

describeEngines('plans', planProcedures, (binary) => {
  it.each([1, 2, 3, 5, 9, 16, 17, 27, 36])(
    'invert a full matrix of size %i, with other pivots in each lane',
    async (size) => {
      const random = signedRandom(`invert ${size}`);
      const matrices = range(8).map(() => tabulate(size, () => new Complex(random(), random())));
      const wanted = range(size * size + 1);
      runCompiled(await binary(), planFor('invert', matrices[0], wanted), wanted, (lane) => matrices[lane]).forEach(
        (results, lane) => expectClose(results, invert(matrices[lane]), 1e-12),
      );
    },
  );

  it('invert permutations whose determinants are far out of range', async () => {
    const size = 60;
    const scaleOf = (lane: number): number => (lane % 2 ? 1e200 : 1e-200);
    const shifted = (lane: number): Complex[] =>
      tabulate(size, (i, j) => new Complex(j === (i + lane) % size ? scaleOf(lane) : 0));
    const wanted = range(size * size + 1);
    runCompiled(await binary(), planFor('invert', shifted(0), wanted), wanted, shifted).forEach((results, lane) => {
      const logDet = results.pop() as Complex;
      const transposed = tabulate(size, (i, j) => new Complex(Number(i === (j + lane) % size)));
      expectClose(
        results.map((entry) => entry.mul(scaleOf(lane))),
        transposed,
        1e-15,
      );
      expect(logDet.re).toBeCloseTo(size * Math.log(scaleOf(lane)), 9);
      expect(logDet.im).toBe(lane % 2 ? Math.PI : 0);
    });
  });

  it('multiply matrices of any shape', async () => {
    const random = signedRandom('product');
    for (const [rows, inner, columns] of [
      [1, 1, 1],
      [5, 3, 7],
      [4, 9, 8],
    ]) {
      const operands = range(inner * (rows + columns)).map(() => new Complex(random(), random()));
      const wanted = range(rows * columns);
      const entry = (i: number, j: number): Complex =>
        range(inner).reduce(
          (sum, k) => sum.add(operands[i * inner + k].mul(operands[rows * inner + k * columns + j])),
          ZERO,
        );
      const plan = planFor(`product ${rows} ${inner} ${columns}`, operands, wanted);
      const expected = wanted.map((k) => entry(Math.floor(k / columns), k % columns));
      expectClose(runCompiled(await binary(), plan, wanted, () => operands)[1], expected, 1e-15);
    }
  });

  it.each([
    ['a mass', 0.25, 0.3],
    ['a mass too small to pivot on', 1e-12, 0.3],
    ['a mass that happens to be zero', 0, 0.3],
    ['no diagonal', undefined, 0.3],
    ['a chemical potential that makes multipliers compound', 0.25, 6],
  ])('keep the digits of a Dirac matrix with %s', async (_, mass, mu) => {
    const matrix = dirac(8, mass, mu, 'digits');
    const wanted = [...filled(matrix), matrix.length];
    const plan = planFor('determinant 64 0', matrix, wanted);
    expect(plan.fallback !== undefined).toBe(mass !== undefined);
    expectGradient(runCompiled(await binary(), plan, wanted, () => matrix)[1], matrix, wanted, 1e-12);
    expectGradient(wanted.map(evaluatePlan(plan, (k) => matrix[k])), matrix, wanted, 1e-12);
  });

  it('give a lane the same bits, whether or not the others fall back or fail', async () => {
    const built = await binary();
    const [quick, safe] = [0.25, 1e-9].map((mass) => dirac(6, mass, 0.3, 'lanes'));
    const others = [quick, safe, ...[0, NaN, Infinity].map((value) => quick.map(() => new Complex(value)))];
    const wanted = [...filled(quick), quick.length];
    for (const routine of ['determinant 36 0', 'invert'] as const) {
      for (const own of [quick, safe]) {
        const plan = planFor(routine, quick, wanted);
        const [first, ...rest] = others.map(
          (other) => runCompiled(built, plan, wanted, (lane) => (lane ? other : own))[0],
        );
        for (const results of rest) expect(results).toEqual(first);
      }
    }
  });

  it('give no finite log det for a matrix that is singular by its values or by its pattern', async () => {
    const built = await binary();
    for (const matrix of [
      tabulate(5, () => new Complex(2)),
      tabulate(5, (i, j) => (i * j ? ZERO : new Complex(1 + i))),
    ]) {
      for (const routine of ['determinant 5 0', 'invert'] as const) {
        const [[logDet]] = runCompiled(built, planFor(routine, matrix, [25]), [25], () => matrix);
        expect(Number.isFinite(logDet.re)).toBe(false);
      }
    }
  });

  it.each([
    ['many mild factors', { length: 140, step: 0.25, field: 0.3 }],
    ['a few harsh ones', { length: 14, step: 2.5, field: 1 }],
  ])('meet an exact log det(1 + ∏B) and its gradient past a condition of 1e40, with %s', async (_, slices) => {
    const factors = hubbardSlices({ sites: 4, ...slices });
    const { logDet, gradient, condition } = exactCycle(factors);
    expect(condition()).toBeGreaterThan(1e40);
    const [operands, wanted] = [factors.flat(2), range(gradient.length + 1)];
    const plan = planFor(`cycle ${factors.length} 4 0`, operands, wanted);
    const [compiled] = runCompiled(await binary(), plan, wanted, () => operands);
    for (const results of [compiled, wanted.map(evaluatePlan(plan, (k) => operands[k]))]) {
      expect(logDistance(results.pop() as Complex, logDet)).toBeLessThan(1e-9);
      const scale = Math.max(...gradient.map((entry) => entry.abs()));
      expect(Math.max(...results.map((entry, k) => entry.sub(gradient[k]).abs())) / scale).toBeLessThan(1e-9);
    }
  });
});
