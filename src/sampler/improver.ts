import { CircuitMachine } from '../kernel/circuit-machine';
import type { Kernel } from '../kernel/kernel';
import { type CompiledKernel, MEASURED } from '../kernel/layout';
import type { TermCircuit } from '../variates/term-circuit';

/** Works out the control variates of what a kernel has just measured. */
export class Improver {
  private readonly machine: CircuitMachine;

  constructor(
    readonly compiled: CompiledKernel,
    readonly terms: TermCircuit,
  ) {
    this.machine = new CircuitMachine(compiled.binary, terms.circuit);
  }

  /** Writes the circuit's outputs into each chain's row, from the index `at` on. */
  write(kernel: Kernel, rows: Float64Array[], at: number): void {
    const { inputs, outputs, scales } = this.terms;
    const { values, lanes } = this.machine;
    const observables = kernel.measured.subarray(2 * MEASURED.observables * kernel.chains);
    for (let first = 0; first < rows.length; first += lanes) {
      this.load(inputs.point, kernel.flowed, kernel.chains, first);
      if (scales) this.loadWaves(kernel, first, scales);
      this.load(inputs.gradient, kernel.actionGradient, kernel.chains, first);
      this.load(inputs.observables, observables, kernel.chains, first);
      this.machine.run();
      for (let lane = 0; lane < lanes && first + lane < rows.length; lane++) {
        const row = rows[first + lane];
        for (let k = 0; k < outputs.length; k++) {
          row[at + 2 * k] = values[2 * outputs[k] * lanes + lane];
          row[at + 2 * k + 1] = values[(2 * outputs[k] + 1) * lanes + lane];
        }
      }
    }
  }

  private load(slot: number, batch: Float64Array, chains: number, first: number): void {
    const { values, lanes } = this.machine;
    for (let from = first, to = 2 * slot * lanes; from < batch.length; from += chains) {
      for (let lane = 0; lane < lanes; lane++) values[to++] = batch[from + lane];
    }
  }

  private loadWaves({ flowed, chains }: Kernel, first: number, scales: number[]): void {
    const { machine } = this;
    const { point } = this.terms.inputs;
    for (let i = 0; i < scales.length; i++) {
      if (scales[i] === 0) continue;
      for (let lane = 0, from = 2 * i * chains + first; lane < machine.lanes; lane++, from++) {
        const angle = flowed[from] / scales[i];
        const modulus = Math.exp(-flowed[from + chains] / scales[i]);
        const cosine = Math.cos(angle);
        const sine = Math.sin(angle);
        machine.set(point + i, lane, modulus * cosine, modulus * sine);
        machine.set(point + scales.length + i, lane, cosine / modulus, -sine / modulus);
      }
    }
  }
}
