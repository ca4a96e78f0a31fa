import type { ContourValues } from '../contour/settings';
import type { Mass } from '../hmc/mass';
import type { CompiledAction } from '../kernel/compiled-action';
import { Kernel, type KernelOptions } from '../kernel/kernel';
import { type CompiledKernel, MEASURED } from '../kernel/layout';
import { Frame } from '../linear/frame';
import type { Periods } from '../periods';
import { forceWork, measurementWork, solveWork } from '../sampler/work';
import { MINIMA, SCOUTS } from './policy';

/** A contour at one flow time. */
export interface Ground {
  compiled: CompiledKernel;
  action: CompiledAction;
  contour: ContourValues;
  tau: number;
  /** A guess at the scales. */
  mass: Mass;
  periods?: Periods;
  /** Called before each batch of forces, with their work. It may throw, to end a search that takes too long. */
  aboutToWork?(work: number): void;
}

/** The value is infinite where the flow overflows or is cut off. */
export interface Slope {
  value: number;
  gradient: Float64Array;
}

export interface Measurement {
  /** The part of log |det J| that is not in the potential. */
  logJacobian: number;
  /** Real and imaginary part of each entry in turn. */
  observables: Float64Array;
}

/** The potential Re S(z(x, τ)), to be read at any points x on this thread. It counts the work that it is asked for. */
export class Terrain {
  work = 0;
  readonly size: number;
  readonly massFrame: Frame;
  /** Of one force on one point. */
  readonly forceWork: number;
  private readonly kernels = new Map<string, Kernel>();

  constructor(readonly ground: Ground) {
    const { compiled, contour, mass } = ground;
    this.size = compiled.size;
    this.massFrame = new Frame(mass.centre, mass.matrix);
    this.forceWork = forceWork(compiled, contour, mass.matrix);
  }

  /** The same flow with another length, or other steps. It counts its own work. */
  at(tau: number, flowSteps: number): Terrain {
    return new Terrain({ ...this.ground, tau, contour: { ...this.ground.contour, flowSteps } });
  }

  /** A kernel in the white coordinates of the mass, for whoever counts its work. */
  whiteKernel(): Kernel {
    return this.kernel('white', { chains: SCOUTS.lanes, mass: this.ground.mass, jacobian: 'none' });
  }

  slopes(points: Float64Array[]): Slope[] {
    const kernel = this.kernel('plain', { chains: 1, jacobian: 'none' });
    this.work += points.length * (this.forceWork + 2 * solveWork(this.ground.mass.matrix));
    return this.read(
      kernel,
      points,
      () => kernel.evaluate(true),
      (lane) => ({ value: valueAt(kernel, lane), gradient: this.column(kernel, kernel.gradient, lane, this.size) }),
    );
  }

  /** The potential at these shares of the straight way from one point to another. */
  levelsBetween(from: Float64Array, to: Float64Array, shares: readonly number[]): number[] {
    const line = shares.map((share) => from.map((x, i) => x + share * (to[i] - x)));
    return this.slopes(line).map(({ value }) => value);
  }

  measure(points: Float64Array[]): Measurement[] {
    const { compiled, contour } = this.ground;
    const kernel = this.kernel('measuring', { chains: 1 });
    this.work += points.length * measurementWork(compiled, contour);
    return this.read(
      kernel,
      points,
      () => kernel.measure(),
      (lane) => {
        const row = this.column(kernel, kernel.measured, lane, kernel.measured.length / kernel.chains);
        return {
          logJacobian: row[2 * MEASURED.logDeterminant] - row[2 * MEASURED.sampled],
          observables: row.subarray(2 * MEASURED.observables),
        };
      },
    );
  }

  /** The highest Re S on the straight lines between the Euler steps from x. The exact flow has it at its end. */
  highestOnTheWay(x: Float64Array): number {
    const [path, { points }] = [this.pathFrom(x), MINIMA.overshoot];
    let highest = -Infinity;
    for (let step = 1; step < path.length; step++) {
      for (let k = 1; k < points; k++) {
        const z = path[step - 1].map((from, i) => from + (k / points) * (path[step][i] - from));
        highest = Math.max(highest, this.ground.action.evaluate(z).action[0] || -Infinity);
      }
    }
    this.work += points * SCOUTS.lanes * this.forceWork;
    return highest;
  }

  /** z, as real and imaginary part in turn. */
  flowed(x: Float64Array): Float64Array {
    return this.pathFrom(x)[this.ground.contour.flowSteps];
  }

  private pathFrom(x: Float64Array): Float64Array[] {
    const kernel = this.kernel('plain', { chains: 1, jacobian: 'none' });
    x.forEach((value, i) => kernel.position.fill(value, i * kernel.chains, (i + 1) * kernel.chains));
    kernel.evaluateValue();
    const { compiled, contour } = this.ground;
    return Array.from({ length: contour.flowSteps + 1 }, (_, step) =>
      Float64Array.from(
        { length: 2 * x.length },
        (__, k) =>
          kernel.frames[(step * compiled.frameBytes) / Float64Array.BYTES_PER_ELEMENT + k * compiled.binary.lanes],
      ),
    );
  }

  private kernel(name: string, options: KernelOptions): Kernel {
    const { compiled, contour, tau } = this.ground;
    const kernel = this.kernels.get(name) ?? new Kernel(compiled, contour, options);
    this.kernels.set(name, kernel);
    kernel.tau.fill(tau);
    return kernel;
  }

  private read<Value>(kernel: Kernel, points: Float64Array[], run: () => void, of: (lane: number) => Value): Value[] {
    const { chains, position } = kernel;
    const values: Value[] = [];
    for (let first = 0; first < points.length; first += chains) {
      const count = Math.min(chains, points.length - first);
      for (let lane = 0; lane < chains; lane++) {
        const x = points[first + (lane % count)];
        for (let i = 0; i < x.length; i++) position[i * chains + lane] = x[i];
      }
      this.ground.aboutToWork?.(chains * this.forceWork);
      run();
      for (let lane = 0; lane < count; lane++) values.push(of(lane));
    }
    return values;
  }

  private column({ chains }: Kernel, rows: Float64Array, lane: number, count: number): Float64Array {
    const column = new Float64Array(count);
    for (let i = 0; i < count; i++) column[i] = rows[i * chains + lane];
    return column;
  }
}

/** After `evaluate(true)`. */
export function valueAt(kernel: Kernel, lane: number): number {
  const value = kernel.value[lane];
  return Number.isFinite(value) && !kernel.isOutside(lane) ? value : Infinity;
}
