// Every number that steers the fit of control variates, with its reason. Work is in nominal seconds.

/** One operation of code that runs on this thread, where a whole vector serves one point or a few. */
export const OPERATION = 0.15e-9;

export const SAMPLES = {
  /** Enough chains for two halves that check each other, and for every start to have one. */
  chains: 32,
  /** The starts are in equilibrium, so the chains only have to part. */
  burnIn: 12,
  /** What the samples for the fit may take. With the least, a gain is known to some 20%. */
  work: 0.04,
  least: 256,
  most: 2048,
  /** Rounds of one point from each chain, at which derivatives are averaged. More would gain a few percent. */
  pointRounds: 4,
};

export const FIT = {
  /** A fit to n samples with k terms adds the share k/n to the variance that it leaves. */
  samplesPerTerm: 8,
  /** The multiplications that the normal equations may take: about a tenth of a second. */
  products: 4e7,
  /** About so many groups of terms are judged for each observable. */
  groups: 4,
  /** A column is spanned by the earlier ones if less than this share of its square is new. Rounding is far below. */
  independence: 1e-10,
  /** Fluctuations below this share of the values are rounding. */
  rounding: 1e-12,
  /** More terms are taken only for this gain. Higher powers have longer tails, which a short run does not show. */
  clearGain: 1.2,
  /** A variance counts with so many of its own errors added. */
  errors: 2,
  /** A higher correlation between successive samples cannot be told from this in short chains. */
  mostCorrelation: 0.9,
  /** The variance is infinite from an index of 0.5 on. */
  tail: { index: 0.45 },
};

export const LOCAL = {
  /** Up to the cube, v can follow the force of a quartic action. */
  powers: [[0], [1], [2], [3]],
  /** z exp(−S) vanishes far out for any weight that has an integral. */
  safePowers: [[0], [1]],
  harmonics: [[0], [1, -1], [2, -2]],
};

export const GAUSSIAN = {
  /** What each mean of derivatives may take. */
  work: 0.25,
  /** Entries × variables. Each pair is two numbers in the settings. */
  mostNumbers: 2 ** 18,
  /** Of the action's Hessian. A dense one with more takes many seconds to factor. */
  mostEntries: 1e6,
  /** Vectors on which the steps of the inverse are fitted. Each step has only two coefficients. */
  examples: 8,
  /** The divergence costs N², and is given up past this: at about 20,000 variables on a lattice. */
  divergenceWork: 12,
};

export const INVERSE = {
  /** An exact factor is taken while it has at most so many times the matrix's entries, which is what the steps would cost. */
  fill: 8,
  /** The share of the squared error at which the steps end. The action's own nonlinearity leaves more. */
  tolerance: 1e-4,
  mostSteps: 12,
};

export const NEXT_ORDER = {
  /** Of ∇R in each variable, which is 2 for a quartic action. */
  degree: 2,
  /** It is taken where the constant field leaves less than this share of the variance. */
  leftShare: 0.5,
};
