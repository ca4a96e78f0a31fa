import type { Scalar, Tensor, Tensor1D, Tensor2D, Tensor3D, Tensor4D } from '@tensorflow/tfjs';
import type { Complex, Pair } from '../graph/complex';

/** Real parameters. Results have this type too, and there a complex parameter is `[re, im]` all the same. */
export type Params = Record<string, number>;

/** Parameters that may be complex, as `[re, im]`. */
export type ParamValues = Record<string, number | Readonly<Pair>>;

/** Values to take the place of a model's defaults. */
export type GivenParams = Record<string, number | Readonly<Pair> | Complex | undefined>;

/** What a type of options holds unless it is told otherwise, so that a program can read its own back as numbers. */
export type RealParams = Partial<Params>;

type InTensorFunction<Value> = Value extends number ? number : Scalar;

/** The parameters as a model's tfjs functions get them: a complex one is a scalar tensor. */
export type TensorParams<P extends ParamValues = ParamValues> = { [Name in keyof P]: InTensorFunction<P[Name]> };

/** Each has the flat measure. An angle has the period 2π, and either end of an interval may be infinite. */
export type Domain = 'real' | 'angle' | 'positive' | readonly [low: number, high: number];

export interface Field {
  /** The default is that of a scalar. */
  // The empty tuple has the compiler keep the rank of a shape such as [n, n].
  shape?: readonly [] | readonly number[];
  /** The default is 'real'. */
  domain?: Domain;
}

export type Fields = Record<string, Field>;

/** `number` where the type does not tell. */
type RankOf<Given> = Given extends { shape: readonly number[] }
  ? Given['shape']['length']
  : 'shape' extends keyof Given
    ? number
    : 0;

type TensorsByRank = [Scalar, Tensor1D, Tensor2D, Tensor3D, Tensor4D];

type TensorOfRank<Rank> = Rank extends 0 | 1 | 2 | 3 | 4 ? TensorsByRank[Rank] : Tensor;

/** The fields as a model's tfjs functions get them. */
export type FieldTensors<F extends Fields = Fields> = { [Name in keyof F]: TensorOfRank<RankOf<F[Name]>> };

/** The fields as hand derivatives get them: a number for a scalar, and otherwise the entries, row by row. */
export type FieldNumbers<F extends Fields = Fields> = {
  [Name in keyof F]: RankOf<F[Name]> extends 0
    ? Complex
    : number extends RankOf<F[Name]>
      ? Complex | Complex[]
      : Complex[];
};

/** A tfjs program of the variables. It runs on complex numbers, so it must be holomorphic. */
export type TensorFunction<P = Params> = {
  // The type of a method, unlike that of a function, lets a model with named parameters pass as a plain `Model`.
  method(z: Tensor1D, params: P): Tensor;
}['method'];

/** The same, in a model with `fields`. */
export type FieldFunction<P = TensorParams, F extends Fields = Fields> = {
  method(fields: FieldTensors<F>, params: P): Tensor;
}['method'];

/** A tfjs program of the observables' means, each a scalar or a vector. It too must be holomorphic. */
export type DerivedFunction<P = Params> = {
  method(means: Record<string, Tensor>, params: P): Tensor;
}['method'];

/** Derivatives of the action, derived by hand. Only `check` and the `hand` route read them. */
export interface HandDerivatives<P extends ParamValues = Params> {
  gradient(z: Complex[], params: P): Complex[];
  hessianTimes(z: Complex[], vector: Complex[], params: P): Complex[];
}

/** The same, in a model with `fields`. They are those of the action as it is written, whatever the domains. */
export interface FieldDerivatives<P extends ParamValues = ParamValues, F extends Fields = Fields> {
  gradient(fields: FieldNumbers<F>, params: P): FieldNumbers<F>;
  hessianTimes(fields: FieldNumbers<F>, vector: FieldNumbers<F>, params: P): FieldNumbers<F>;
}

export type ExactValues = Record<string, Pair | Pair[]>;

/** What does not depend on how the variables are given. The tfjs functions get the parameters as `Traced`. */
interface ModelBasis<P, Traced> {
  name: string;
  description?: string;
  /** Each parameter's default. One that is `[re, im]` makes its parameter complex. */
  params: P;
  /** Functions of the observables' means, such as a variance or an effective mass. Each returns a scalar or a vector. */
  derived?: Record<string, DerivedFunction<Traced>>;
  /** The observables' exact means, where they are known for these parameters. */
  exact?(params: P): ExactValues | undefined;
  /** What is wrong with these parameters, if anything. */
  validate?(params: P): string | undefined;
}

/** A model whose variables are one vector. */
export interface VectorModel<P extends ParamValues = ParamValues, Traced = TensorParams<P>> extends ModelBasis<
  P,
  Traced
> {
  /** The number of variables. */
  size(params: P): number;
  /** The weight is exp(−action). */
  action(z: Tensor1D, params: Traced): Tensor;
  /** Each returns a scalar or a vector. */
  observables: Record<string, TensorFunction<Traced>>;
  /** Set where the variables are angles. */
  period?: number;
  /** Where the flow starts, as a function of real x. The default is the real plane itself. */
  contour?(x: Tensor1D, params: Traced): Tensor;
  derivatives?: HandDerivatives<P>;
}

/** A model whose variables are one vector, and whose parameters are real. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- programs may extend it, and messages name it
export interface Model<P extends Params = Params> extends VectorModel<P, P> {}

/** A model whose variables are named tensors, each with its domain. */
export interface FieldModel<P extends ParamValues = ParamValues, F extends Fields = Fields> extends ModelBasis<
  P,
  TensorParams<P>
> {
  fields: F | { method(params: P): F }['method'];
  /** The weight is exp(−action). */
  action(fields: FieldTensors<F>, params: TensorParams<P>): Tensor;
  /** Each returns a scalar or a vector. */
  observables: Record<string, FieldFunction<TensorParams<P>, F>>;
  /** Where the flow starts, as a function of the real fields. It must leave the finite ends of a domain in place. */
  contour?(fields: FieldTensors<F>, params: TensorParams<P>): Record<keyof NoInfer<F>, Tensor>;
  derivatives?: FieldDerivatives<P, NoInfer<F>>;
}

export type AnyModel = Model | VectorModel | FieldModel;

export function hasFields(model: AnyModel): model is FieldModel {
  return (model as Partial<FieldModel>).fields !== undefined;
}
