import { Complex } from '../graph/complex';
import { type Circuit, CircuitWriter, SLOT, type Sweep } from '../linear/circuit';
import { solvingSweeps } from './solve';
import { type Basis, type Inverse, isAngleIn, type Term, type Variates } from './terms';

/** Takes a sample to some complex numbers that are added to its row. */
export interface TermCircuit {
  circuit: Circuit;
  /** The first slots of z, of dS/dz and of the observables. An angle comes as exp(i z / scale), and N slots on as its inverse. */
  inputs: { point: number; gradient: number; observables: number };
  /** Where there are angles: the scale of each, and 0 for a real variable. */
  scales?: number[];
  outputs: number[];
}

/** Its outputs are the terms. */
export function circuitOfTerms(basis: Basis, terms: Term[], entries: number): TermCircuit {
  const writer = new TermWriter(basis, entries);
  return writer.finish(terms.map((term) => writer.slotOf(term)));
}

/** Its outputs are the observables, less their control variates. */
export function circuitOfVariates({ terms, combinations, ...basis }: Variates): TermCircuit {
  const writer = new TermWriter(basis, combinations.length);
  const slots = terms.map((term) => writer.slotOf(term));
  return writer.finish(
    combinations.map((combination, entry) => {
      for (const [term, re, im] of combination) writer.code.add(slots[term], -re, -im);
      return writer.code.close({ addend: writer.inputs.observables + entry });
    }),
  );
}

class TermWriter {
  readonly code = new CircuitWriter();
  readonly inputs: TermCircuit['inputs'];
  private readonly size: number;
  private readonly sweeps: Sweep[] = [];
  private readonly known = new Map<string, number>();

  constructor(
    private readonly basis: Basis,
    entries: number,
  ) {
    const size = (this.size = basis.scales.length);
    const [point, gradient, observables] = [basis.areAngles ? 2 * size : size, size, entries].map((count) =>
      this.code.allocate(count),
    );
    this.inputs = { point, gradient, observables };
  }

  finish(outputs: number[]): TermCircuit {
    const { code, inputs, basis } = this;
    const circuit = code.circuit([...this.sweeps, code.sweep()]);
    const scales = basis.scales.map((scale, i) => (isAngleIn(basis, i) ? scale : 0));
    return { circuit, inputs, outputs, ...(basis.areAngles && { scales }) };
  }

  slotOf(term: Term): number {
    const { code, inputs } = this;
    if (term.kind === 'linear') return this.linear(term);
    if (term.kind === 'polynomial') return this.polynomial(term);
    if (term.kind === 'constant') {
      for (let i = 0; i < this.size; i++) code.add(inputs.gradient + i, term.field[2 * i], term.field[2 * i + 1]);
    } else if (term.power === 0) {
      for (const i of term.variables) code.add(inputs.gradient + i, this.basis.scales[i]);
    } else {
      for (const slot of term.variables.map((i) => this.local(i, term.power))) code.add(slot, 1);
    }
    return code.close();
  }

  /** The first slot of A g. */
  private solution(): number {
    return this.once('solution', () => {
      this.sweeps.push(this.code.sweep());
      const { sweeps, solution } = solvingSweeps(this.code, this.basis.inverse as Inverse, this.inputs.gradient);
      this.sweeps.push(...sweeps);
      return solution;
    });
  }

  private polynomial({ coefficients }: Extract<Term, { kind: 'polynomial' }>): number {
    const [{ code, basis }, solution] = [this, this.solution()];
    const diagonal = basis.inverse?.diagonal as number[];
    const sum = code.close();
    basis.scales.forEach((scale, i) => {
      if (isAngleIn(basis, i)) return;
      const slots = coefficients.map((_, power) => this.power(i, power));
      const own = coefficients.map((list) => new Complex(list[2 * i], list[2 * i + 1]));
      own.forEach(({ re, im }, power) => code.add(slots[power], re, im));
      code.close({ target: sum, addend: sum, factor: solution + i });
      const factor = new Complex(diagonal[2 * i], diagonal[2 * i + 1]).div(-scale);
      own.slice(1).forEach((value, below) => code.add(slots[below], ...value.mul(factor.mul(below + 1)).toJSON()));
      if (own.length > 1) code.close({ target: sum, addend: sum });
    });
    return sum;
  }

  private linear({ matrix, divergence }: Extract<Term, { kind: 'linear' }>): number {
    const [{ code, basis }, solution] = [this, this.solution()];
    const sum = code.add(SLOT.one, -divergence[0], -divergence[1]).close();
    for (const { row, columns, values } of matrix) {
      const slots = columns.map((j) => this.power(j, 1));
      columns.forEach((j, k) =>
        code.add(slots[k], values[2 * k] * basis.scales[j], values[2 * k + 1] * basis.scales[j]),
      );
      code.close({ target: sum, addend: sum, factor: solution + row });
    }
    return sum;
  }

  /** vᵢ gᵢ − ∂vᵢ/∂zᵢ. */
  private local(i: number, power: number): number {
    const { code, basis } = this;
    return this.once(`local ${i} ${power}`, () => {
      const factor = this.power(i, power);
      const addend = (
        isAngleIn(basis, i) ? code.add(factor, 0, -power) : code.add(this.power(i, power - 1), -power)
      ).close();
      return code.add(this.inputs.gradient + i, basis.scales[i]).close({ target: addend, addend, factor });
    });
  }

  /** Of tᵢ. */
  private power(i: number, power: number): number {
    const { code, basis, inputs } = this;
    if (power === 0) return SLOT.one;
    const sign = Math.sign(power);
    if (isAngleIn(basis, i) && power === sign) return inputs.point + (sign > 0 ? i : this.size + i);
    return this.once(`power ${i} ${power}`, () => {
      if (power !== sign) {
        const [factor, rest] = [this.power(i, sign), this.power(i, power - sign)];
        return code.add(rest, 1).close({ factor });
      }
      const [scale, re, im] = [basis.scales[i], basis.centres[2 * i], basis.centres[2 * i + 1]];
      return code
        .add(inputs.point + i, 1 / scale)
        .add(SLOT.one, -re / scale, -im / scale)
        .close();
    });
  }

  private once(key: string, write: () => number): number {
    if (!this.known.has(key)) this.known.set(key, write());
    return this.known.get(key) as number;
  }
}
