// Every number that steers the search for basins, with its reason. The linter allows no other in this folder but 0, 1
// and 2. Work is in nominal seconds (sampler/work.ts), and lengths are in widths of the distribution.

export const SCOUTS = {
  /** Radii run from `nearest` to `furthest`. Their logarithm goes as a uniform number squared, so half are within 15. */
  radius: { nearest: 0.3, furthest: 1e6 },
  /** Blurs a start, so that none lies on a line of symmetry, from which it would descend to a saddle. */
  noise: 0.05,
  /** The first step, as a share of the radius. A short one keeps a scout in the basin where it fell. */
  firstStep: 0.02,
  /**
   * Scouts that follow each known basin to a new flow time, and their first step in units of its width. It is lost if
   * its floor shows an `unexplainedRise`, which is more than a change of the Euler steps gives. To have merged, Re S at
   * its centre must have risen by less than `merging` more than its pace so far explains, and it must be open to one of
   * the `nearest` basins: at so many `points` on the way there is no `wall` that chains seldom cross.
   */
  trackers: { count: 4, firstStep: 0.2, unexplainedRise: 3, merging: 12, opening: { nearest: 3, points: 16, wall: 5 } },
  /** Scouts that descend side by side. */
  lanes: 16,
  /** Scouts that are sent at a time. Lanes idle while the last ones finish, so cheap ones go in large parties. */
  party: (size: number): number => (size <= 4 ? 96 : size <= 16 ? 48 : size <= 64 ? 16 : 8),
};

export const RATE = {
  /** A rate is needed only to some tens of percent. */
  powerIterations: 6,
};

export const TORN = {
  /**
   * A basin that has kept less than this share of its weight over a stride is weighed again, with `finer` times the
   * steps.
   */
  kept: 0.5,
  finer: 4,
  /** What is found then is the same basin if it lies within so many of its radii. */
  radii: 4,
  /** The steps are to blame if that makes it this many times heavier. A sound flow's estimates agree to about 2. */
  heavier: 4,
  /** So many edges of the contour are looked beyond, the lowest first, with levels at least this far `apart`. */
  edges: { most: 8, apart: 0.25 },
};

export const DESCENT = {
  /** Pairs that L-BFGS remembers. */
  memory: 5,
  /** A descent has settled when twice in a row it expects to fall by less than this, or than rounding of the value. */
  tolerance: 1e-4,
  rounding: 1e-13,
  /** The share of the expected fall that a step must achieve: Armijo's rule. */
  sufficient: 1e-4,
  /** The longest step allowed grows and shrinks by these factors. */
  growth: 3,
  shrinking: 4,
  /** On a steep wall Newton's step falls short. While this share of the slope is left after it, it is lengthened. */
  stretch: { slopeLeft: 0.25, factor: 1.6 },
  /** Steps for any descent, more for each variable, and the most. */
  steps: { fixed: 100, perVariable: 3, most: 1000 },
  /** After so many steps into the cut or an overflow, it is sliding along that edge. */
  blocked: 16,
  /** Where the flow fails at a start, the scout first descends at a τ this many times smaller, up to so many times over. */
  ladder: { factor: 1000, rungs: 2 },
  /** The work of a step beside its force, and of sending and receiving a scout. */
  work: { fixed: 200e-9, perVariable: 70e-9, scout: 4e-6 },
};

export const MINIMA = {
  /** Two minima are one if their values differ by less than `value`, and they lie within one width. */
  same: { value: 0.05, rounding: 1e-11 },
  /**
   * So are two with no rise above `barrier` at `points` points between them. Only the `nearest` few are tried. The way
   * may bend, if so many `halvings` make it level, and each leaves its pieces `shorter` by this factor.
   */
  valley: { barrier: 0.5, points: 7, nearest: 2, halvings: 5, shorter: 0.9 },
  /** An Euler step that passes over Re S this much higher has overshot, and where it lands is no part of the contour. */
  overshoot: { height: 10, points: 4 },
  /** More than these cannot be listed, let alone be all. */
  most: 400,
};

export const SHAPE = {
  /** Up to this many variables a shape costs next to nothing, and is fitted at once. */
  eagerUpTo: 16,
  /** Beyond this many, a dense matrix for each basin costs too much, and all share the mass's shape. */
  denseUpTo: 200,
  /** Each pass measures the width along each axis, and then turns the axes. */
  passes: 6,
  /** The axes are good once no one's squared correlations with the others sum to more than this. */
  aligned: 0.1,
  /** A pass may soften a direction to this share. The next one measures it. */
  leastCurvature: 1e-4,
  /** One width out, the potential has risen by ½. Anything within these bounds will do. */
  rise: { least: 0.25, most: 1 },
  /** Probes begin well inside the guess, so as not to leap a barrier, and then move by at most `factor` at a time. */
  probe: { first: 0.004, factor: 16, tries: 24, bracket: 1.3 },
  /** A minimum with ground this much lower within one width is a dimple on a slope, which chains cross unaided. */
  dimple: 0.25,
  /** A minimum is one once a descent in its own coordinates gains less than `moved`. It may move so many times. */
  polish: { rounds: 3, moved: 0.02, firstStep: 0.01 },
  /** The most widths that a centre may lie from zero: beyond, rounding is a thousandth of a width. */
  finest: 1e13,
  /** No angle is wider than its circle: the uniform variance is 1/0.3 at period 2π. */
  leastForAngle: 0.3,
  /** The rough volume of a basin: random directions, the step along them, and the least curvature that is believed. */
  rough: { directions: 8, step: 1e-4, least: 1e-6 },
  /** A shape is fitted unless the rough weight is below the best by e to this power, which allows for its error. */
  worthFitting: { fixed: 28, perVariable: 0.25 },
  /** The work of turning the axes, over N³. */
  turningWork: 3e-9,
};

export const INFLUENCE = {
  /** Points in each basin at which the observables are read. */
  points: 8,
  /**
   * A basin's influence is the share of an observable's spread by which leaving it out would move the mean. The longest
   * runs resolve 1e-4, and Laplace's estimate may be 100 times too low.
   */
  counts: 1e-6,
  /** Weights shift along the flow, so basins down to this are followed. */
  followed: 1e-10,
  /**
   * From here on a basin would matter to an ordinary run: to find one prolongs the search, and to lose one spoils a
   * flow.
   */
  weighty: 1e-4,
  /** This part of the samples is dealt by that power of the influence, so that slight basins are visited often. */
  spread: 0.25,
  flattening: 0.25,
  /** The least share of the samples. A basin that is entered less often than this would keep the run waiting. */
  leastShare: 0.004,
};

export const ROUNDS = {
  /**
   * The second round is half as long as the first, and later ones double. They go on until a round finds nothing new
   * that is weighty.
   */
  most: 6,
  /** Scouts in a round, however costly: at least so many for each further basin that counts. */
  scoutsPerBasin: 24,
  /** The work after which a search is given up as incomplete. */
  mostWork: 4,
  /** Every jump reads every component, so their number and their entries in all are limited. */
  components: { most: 64, entries: 1e6 },
  /** The influence that may be left out for that limit. The verdict holds it against the error. */
  mostLeftOver: 2e-4,
};

export const REFIT = {
  /** A cell's size is believed from this many samples on. */
  leastSamples: 12,
  /**
   * A cell with this many times its share of the samples has been sized wrongly, and with this many times `share` it
   * starves the others.
   */
  imbalance: { factor: 1.7, share: 0.1 },
  /** A component's old shape counts as so many samples, which keeps a fit to few from collapsing. */
  priorSamples: 8,
  /** Far below what a fit can give, so that it is never met. */
  leastCurvature: 1e-9,
  /**
   * A mean Hessian takes so many points, and differences over `step`. It must exceed `least` times the inverse of their
   * covariance. It is preferred up to `allowance` times the scatter's misfit, which is flattered by its many parameters.
   */
  curvature: { points: 48, step: 1e-4, least: 0.02, allowance: 1.5 },
  births: {
    /** Fewer samples in a cell show no tail. */
    leastSamples: 150,
    /**
     * A cell gives birth if this share of its samples is covered worse than the median by e to the `gap`. At `unknown`
     * times that gap it does so however slight it seems.
     */
    worst: 0.02,
    gap: { fixed: 1, perVariable: 0.15, unknown: 4 },
    /** The child is fitted to this share of them, if they have this much influence: a tenth of what long runs resolve. */
    inherited: 0.15,
    influence: 1e-5,
    /** Of those, it takes this share that lie together. */
    clustered: 0.4,
    /** It does so too if they hold this share of the cell's influence. Under a power law every outermost cell does. */
    topHeavy: 0.3,
    /**
     * A neck goes on if the curvature at this share of a cell's samples, the lowest, gives a width `narrower` times the
     * cell's.
     */
    lowest: 0.06,
    narrower: 0.75,
    /** In one round. */
    most: 6,
  },
};

/** When a mixture from another integral is kept. */
export const MATCH = {
  /** A basin's centre must lie within so many of a component's radii. */
  widths: 2,
  /** Its mass may be off by e to this power, as Laplace's estimate can be. */
  logMass: 2.5,
  /** No component with this share of the jumps may stand where there is no basin. */
  idleShare: 0.1,
};
