export { Complex, type Pair } from './graph/complex';
export { defineModel } from './model/define';
export type { ExactValues, HandDerivatives, Model, Params, TensorFunction } from './model/model';
export { response } from './model/response';
export { complex, inverse, logDet, roll, type TensorValue, trace } from './tensor/ops';
export { builtInModels, loadModel, loadObservables } from './model/load';
export { bench, type BenchOptions, type BenchResult } from './api/bench';
export { check, type CheckOptions, type CheckResult, type Comparison } from './api/check';
export { probe, type ProbeOptions, type ProbeResult } from './api/probe';
