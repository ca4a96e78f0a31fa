/** The procedures that compiled programs call for work on matrices. Their addresses are in bytes. */
export { type BandLayout, bandLayout, logDeterminant } from './determinant';
export { packFactor } from './factor-layout';
export { solveFactor, unwhiten, whiten } from './factor-sweeps';
export { PlanPacker } from './plan-records';
export { planProcedures } from './plans';
export { packSeries, series, seriesScratch } from './series';
export { circuit, packCircuit } from './circuit';
