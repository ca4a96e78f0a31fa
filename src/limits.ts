/** Sizes past which a request is refused, before memory is taken for it. */
export const LIMITS = {
  variables: 65_536,
  /** Scalar operations in one trace. */
  graphNodes: 30_000_000,
  /** Entries of all observables together. */
  observableEntries: 4096,
  chains: 4096,
  threads: 1024,
  flowSteps: 1000,
  scanPoints: 10_000,
  /** Working memory of one thread's kernel, in bytes. The Jacobian takes most of it. */
  kernelBytes: 2 ** 31 - 2 ** 16,
} as const;
