// Every number that steers the bridge for log Z, with its reason. Work is in nominal seconds.

export const REFERENCE = {
  /** Samples that it is fitted to. With n of them, the noise of the fit costs the overlap about exp(−N/n). */
  samples: { least: 256, most: 4096, work: 0.1 },
  /** A cell with fewer samples gets no product of its own, since its widths would be mostly noise. */
  leastInCell: 8,
  /** Below the least, the formula for drawing loses its digits, and the density is as good as flat. */
  concentration: { least: 1e-3, most: 1e12 },
  /** Points of the trapezoid rule for each √κ. Its error is then under exp(−70). */
  quadrature: 12,
};

export const PATHS = {
  /** What a trial of one length of path may take, and its pairs of paths. The least give the overlap to some 20%. */
  trial: { least: 64, most: 2048, work: 0.05 },
  /** The variance of a long path's log ratio falls as 1/steps, so the cost is flat near its best. */
  growth: 4,
  /** Below this overlap its estimate is mostly noise, and longer paths are tried whatever their cost. */
  leastOverlap: 0.1,
  /** One pair of paths for 32 chains. A run cannot end in the middle of it. */
  mostWork: 10,
  /** Paths take at most this many times the work of the samples, which the observables need. */
  mostShare: 3,
  /** Samples from one pair to the next, where paths are cheap. A short run must have enough for its checks. */
  longestGap: 4,
  /** Bennett's equation is solved by halving. The error of log Z hardly depends on its root. */
  bisections: 60,
  normTolerance: 0.02,
  /** Operations of one variable in one evaluation of the reference, as work. */
  referenceWork: 12e-9,
  /** Each of a sum of products takes so many times that, with its whitening and its cosines. */
  productWork: 2,
};

export const DETERMINANT = {
  /** Up to this size a dense factorisation takes a few seconds. */
  denseUpTo: 1200,
  /** Power iteration nears the largest eigenvalue from below. */
  spectrum: { products: 40, margin: 1.1 },
  /** The series ends where its terms are below this, which is far under any run's error. */
  tolerance: 1e-5,
  mostTerms: 200,
};

/** The integrand is a smooth curve that changes by some e-folds, so the error is about 10⁻⁷. */
export const TAU_INTEGRAL = { intervals: 8192 };
