export * from './authoring';
export { builtInModels, loadModel, loadObservables } from './model/load';
export type { FieldLayout } from './model/layout';
export { bench, type BenchOptions, type BenchResult } from './api/bench';
export { check, type CheckOptions, type CheckResult, type Comparison } from './api/check';
export { probe, type ProbeOptions, type ProbeResult } from './api/probe';
export { listModels, type ModelListing } from './api/models';
export { sample, type SampleOptions } from './api/sample';
export { InputError, RunError } from './errors';
export { LIMITS } from './limits';
export { formatResult } from './report/text';
export type { Choices, Estimators, Execution, Limits, Progress, RunOptions } from './run/options';
export type { Result, ResultWith, StopReason } from './run/result';
export type { BasinShare } from './run/basin-shares';
export type { Check, CheckName, Evidence, SearchRecord } from './diagnose/evidence';
export type { Warning } from './diagnose/warnings';
export type { StoredSettings } from './sampler/settings';
export { deviation, formatEstimate } from './stats/format';
export type { Estimate, ScalarEstimate, Uncertain, VectorEstimate } from './stats/results';
export { scan, type ScanAxis, type ScanFailure, type ScanOptions, type ScanProgress } from './api/scan';
export { formatScan } from './report/scan-text';
export { analyze, type AnalyzeOptions, analyzeScan } from './api/analyze';
export { type ExportFormat, type ExportOptions, type ExportResult, exportRun } from './api/export';
export { type FieldMeasureOptions, measure, type MeasureOptions } from './api/measure';
export { resume, type ResumeOptions } from './api/resume';
export { submit, type SubmitOptions, type SubmitResult } from './api/submit';
export { explore, type ExploreOptions, exploreRun, type ExploreRunOptions } from './api/explore';
export { display, type Displayable } from './api/display';
export { report, type ReportOptions, type ReportResult } from './api/report';
export { saddles, type SaddlesOptions, type SaddlesResult } from './api/saddles';
export type { Saddle, SaddleSearch } from './saddles/search';
export type { Exploration } from './report/explore/exploration';
export {
  type ContourOptions,
  type ObservableOptions,
  type PlotOptions,
  plots,
  type ScanPlotOptions,
} from './report/plots';
