/** Sizes past which a request is refused, before memory is taken for it. */
export const LIMITS = {
  variables: 65_536,
  /** Scalar operations in one trace. */
  graphNodes: 30_000_000,
  /** Entries of all observables together. */
  observableEntries: 4096,
  chains: 4096,
  /** Chains × variables. */
  chainVariables: 2 ** 25,
  threads: 1024,
  flowSteps: 1000,
  leapfrogSteps: 100_000,
  /** Trajectories from one measurement to the next, and before the first. */
  idleTrajectories: 1_000_000,
  /** Values by which a function of τ is given. */
  curveValues: 10_000,
  /** Of the mixture along which chains jump. */
  components: 1024,
  startingPoints: 10_000,
  scanPoints: 10_000,
  /** Working memory of one thread's kernel, in bytes. The Jacobian takes most of it. */
  kernelBytes: 2 ** 31 - 2 ** 16,
} as const;
