import type { Tensor, Tensor1D } from '@tensorflow/tfjs';
import type { Complex, Pair } from '../graph/complex';

export type Params = Record<string, number>;

/** A tfjs program of the variables. It runs on complex numbers, so it must be holomorphic. */
export type TensorFunction<P extends Params = Params> = {
  // The type of a method, unlike that of a function, lets a model with named parameters pass as a plain `Model`.
  method(z: Tensor1D, params: P): Tensor;
}['method'];

/** A tfjs program of the observables' means, each a scalar or a vector. It too must be holomorphic. */
export type DerivedFunction<P extends Params = Params> = {
  method(means: Record<string, Tensor>, params: P): Tensor;
}['method'];

/** Derivatives of the action, derived by hand. Only `check` and the `hand` route read them. */
export interface HandDerivatives<P extends Params = Params> {
  gradient(z: Complex[], params: P): Complex[];
  hessianTimes(z: Complex[], vector: Complex[], params: P): Complex[];
}

export type ExactValues = Record<string, Pair | Pair[]>;

export interface Model<P extends Params = Params> {
  name: string;
  description?: string;
  /** Each parameter's default. */
  params: P;
  /** The number of variables. */
  size(params: P): number;
  /** The weight is exp(−action). */
  action(z: Tensor1D, params: P): Tensor;
  /** Each returns a scalar or a vector. */
  observables: Record<string, TensorFunction<P>>;
  /** Functions of their means, such as a variance or an effective mass. Each returns a scalar or a vector. */
  derived?: Record<string, DerivedFunction<P>>;
  /** Set where the variables are angles. */
  period?: number;
  /** Where the flow starts, as a function of real x. The default is the real plane itself. */
  contour?(x: Tensor1D, params: P): Tensor;
  derivatives?: HandDerivatives<P>;
  /** The observables' exact means, where they are known for these parameters. */
  exact?(params: P): ExactValues | undefined;
  /** What is wrong with these parameters, if anything. */
  validate?(params: P): string | undefined;
}
