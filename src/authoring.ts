// The part of the package with which a model is written.
export { Complex, type Pair } from './graph/complex';
export { defineModel } from './model/define';
export type { DerivedFunction, ExactValues, HandDerivatives, Model, Params, TensorFunction } from './model/model';
export { response } from './model/response';
export { complex, inverse, logDet, roll, type TensorValue, trace } from './tensor/ops';
