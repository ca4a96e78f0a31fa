import { MemoryPlan } from '../compile/memory';
import { packCircuit } from '../compile/routines/linear-algebra';
import { type Binary, instantiate } from '../compile/targets/instantiate';
import type { Pair } from '../graph/complex';
import { type Circuit, SLOT } from '../linear/circuit';

/** Runs a circuit in every lane of a vector, with the routine that each kernel's binary has for that. */
export class CircuitMachine {
  readonly lanes: number;
  /** For each slot, the real parts of all lanes, and then the imaginary parts. */
  readonly values: Float64Array;
  readonly run: () => void;

  constructor(binary: Binary, circuit: Circuit) {
    const memory = new MemoryPlan();
    const [from, to] = packCircuit(circuit, memory, binary.lanes);
    const { doubles, procedures } = instantiate(binary, memory.size);
    memory.fill(doubles);
    this.lanes = binary.lanes;
    this.values = doubles.subarray(0, 2 * binary.lanes * circuit.slots);
    this.run = () => procedures.circuit(from, to);
    for (let lane = 0; lane < binary.lanes; lane++) this.set(SLOT.one, lane, 1);
  }

  get(slot: number, lane: number): Pair {
    const at = 2 * slot * this.lanes + lane;
    return [this.values[at], this.values[at + this.lanes]];
  }

  set(slot: number, lane: number, re: number, im = 0): void {
    const at = 2 * slot * this.lanes + lane;
    this.values[at] = re;
    this.values[at + this.lanes] = im;
  }
}
