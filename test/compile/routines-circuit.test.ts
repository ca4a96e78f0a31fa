import { expect, test } from 'vitest';
import { circuit } from '../../src/compile/routines/linear-algebra';
import { Complex } from '../../src/graph/complex';
import { CircuitMachine } from '../../src/kernel/circuit-machine';
import { CircuitWriter, runCircuit } from '../../src/linear/circuit';
import { describeEngines, signedRandom } from '../support/engines';

const INPUTS = 5;

test('a row adds its factor times its sum', () => {
  const code = new CircuitWriter();
  const [a, b] = [code.allocate(), code.allocate()];
  const target = code.add(a, 2, 1).add(b, 0, -3).close({ addend: a, factor: b });
  const values = new Float64Array([0, 0, 0, 0, 1, 2, -3, 0.5, 0, 0]);
  runCircuit(code.circuit([code.sweep()]), values);
  const [x, y] = [new Complex(1, 2), new Complex(-3, 0.5)];
  const expected = x.add(y.mul(x.mul(new Complex(2, 1)).add(y.mul(new Complex(0, -3)))));
  expect([...values.subarray(2 * target)]).toEqual(expected.toJSON());
});

describeEngines(
  'circuit',
  (lanes) => [circuit(lanes)],
  (binary) => {
    test.each([1, 2, 3, 4, 5])('random circuit %i gives in every lane what the interpreter does', async (seed) => {
      const random = signedRandom(`circuit ${seed}`);
      const code = new CircuitWriter();
      const first = code.allocate(INPUTS);
      const anySlot = () => Math.floor(Math.abs(random()) * (first + INPUTS));
      const sweeps = [0, 3, 8].map((rows) => {
        for (let row = 0; row < rows; row++) {
          for (let k = 0; k < row % 4; k++) code.add(anySlot(), random() / 2, random() / 2);
          code.close({ target: first + (anySlot() % INPUTS), addend: anySlot(), factor: anySlot() });
        }
        return code.sweep();
      });
      const whole = code.circuit([...sweeps, sweeps[1]]);
      const machine = new CircuitMachine(await binary(), whole);
      const expected = Array.from({ length: machine.lanes }, (_, lane) => {
        const values = Float64Array.from({ length: 2 * whole.slots }, random);
        for (let slot = first; slot < whole.slots; slot++)
          machine.set(slot, lane, values[2 * slot], values[2 * slot + 1]);
        runCircuit(whole, values);
        return values;
      });
      machine.run();
      expected.forEach((values, lane) =>
        values.forEach((value, k) => expect(machine.get(k >> 1, lane)[k % 2]).toBeCloseTo(value, 11)),
      );
    });
  },
);
