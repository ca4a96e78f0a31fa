// Every number that steers warm-up's stages, with its reason. The linter allows no other here but 0, 1 and 2.
// They choose among samplers that are all exact, and say how hard to look. What counts as a pass is in diagnose/.
//
// Units: work is in nominal seconds (sampler/work.ts), lengths are in white coordinates, where the distribution is
// about 1 wide, and flow times are in units of 1/rate, where the rate is that of the flow's fastest mode.

export const TIME = {
  /** Of `maxTime`. Samples need most of the time, so optional tuning ends here. */
  tuningShare: 0.4,
  /** A run whose mixing is not known is unreliable however many samples it has, so that test may go on until here. */
  evidenceShare: 0.75,
  /** The work in one job. Warm-up can be interrupted, and resumed, between any two. */
  longestJob: 0.25,
};

/** A choice is rounded to so many digits, so that it reads well and can be typed in again. */
const DIGITS = 2;

export const CURVATURE = {
  /** Points to average a Hessian over, by the number of variables. Large systems average over their own sites. */
  points: [
    { upTo: 32, count: 32 },
    { upTo: 300, count: 16 },
    { upTo: Infinity, count: 4 },
  ],
  /** Points for a typical rate. Their median ignores a few that lie near a pole. */
  ratePoints: 9,
  /** No mode is taken to be slower than this share of the fastest: Re H̄H holds no more digits. */
  slowestShare: 1e-7,
  /** Nor slower than this, for an angle of period 2π or a logarithm: a flat direction would otherwise flow without bound. */
  slowestAngle: 0.1,
};

export const ORIGIN = {
  /** In the logarithm of a bounded field. The curvature changes by about e to this power in a step. */
  step: 0.5,
  /** No choice of units needs more: this is a factor of 10⁴³. */
  furthest: 100,
  /** Fields may set each other's scale, so each is placed again once the others are. */
  sweeps: 2,
  /** A walker this far beyond the origin is at 10¹³ times the field's scale, which only a tail near 1/r reaches. */
  escaped: 30,
};

export const SURVEY = {
  /** Enough to cross dozens of orders of magnitude. */
  iterations: 40,
  /** The search ends when the logarithm of the rate moves by less than this. */
  tolerance: 0.3,
  /** Curvature grows with the width at which it is read, so a full step would overshoot. This power damps it. */
  damping: 0.4,
  /** An overflow reads as an infinite rate, and moves the search by this factor. */
  largestFactor: 100,
  /**
   * Variables get units of their own if their curvatures differ by more than `unlike`. That ends once they are within
   * `alike`, and their logarithms within `tolerance` of the rate's on average: the estimates are that noisy.
   */
  units: { unlike: 300, alike: 10, tolerance: 1 },
  /** The least rate: an angle of period 2π, or a logarithm, is taken to be at most 2 wide. Any other needs some floor. */
  leastRate: { angle: 0.25, real: 1e-30 },
};

export const FLOW = {
  /** The preconditioned flow repays its cost where the modes' rates differ by more than this factor. */
  stiffness: 6,
  /** A given τ is read as the plain flow's, unless it would stretch the fastest mode by more than e to this power. */
  longestPlainTime: 12,
  /** Walkers spread over this many times the action's own length are not confined by it, and taming would not help. */
  unconfined: 100,
  /** The flow time at which the Hessian for the preconditioner is read: near the thimbles, and still cheap to reach. */
  preconditionerTime: 0.6,
  /** A basin with this share of the weight sets the preconditioner alone. */
  dominant: 0.9,
  /** The first Λ, in units of √(N × rate): so large that it tames only poles, while the typical gradient is measured. */
  firstLambda: 10,
  /** Λ² is then tried at these multiples of the typical |dS/dz|², the likeliest first. */
  tamings: [1.5, 6, 0.4],
  /** A rate on the flowed contour that is this many times below the survey's is that of a flat spot, and is ignored. */
  implausibleRate: 1e6,
  /** The fastest basin of weight may be this many times faster than the unit of time: it narrows as exp(rate × τ). */
  fastestBasin: 4,
  /** If the logarithms of the two rates differ by more than this, annealing starts again in the new unit. */
  rateTolerance: 0.7,
  /**
   * A flow's Jacobian has a band `bandFactor` times the Hessian's, and its determinant may take `mostOperations`, which
   * is that of 1,500 dense variables. A flow that cures a sign problem takes at least four steps: then its force costs
   * as much as so many `forces` without it, and each column of its Jacobian as much as `forcesPerColumn`.
   */
  reach: { bandFactor: 4, mostOperations: 3.4e9, forces: 13, forcesPerColumn: 8 },
};

export const LIFTING = {
  /**
   * Its τ takes no search. A mode of rate 1 has turned by 45° at τ = 1.25, and most are a little slower. A longer flow
   * turns them too far, and only stretches. At the low end, chains come loose from the narrowest spots.
   */
  range: [0.4, 1.5] as [number, number],
  /** With fewer, a mixture can cover the narrow spots. With more, its Jacobian, which is dense, costs too much. */
  variables: { fewest: 17, most: 200 },
  /**
   * Its stand-in leads chains into spots that are a few times narrower than the rest, and too rare for the acceptance
   * to show. So the step is this `share` of what that calls for, and the `jitter` makes some steps far shorter still.
   */
  step: { share: 0.6, jitter: 0.9 },
  /** Enough to show an average phase of 0.05. */
  pilotWork: 0.4,
};

export const LEARNING = {
  /** Of each angle, in the test of whether Im S winds. Two windings then seldom cancel, and a double keeps its digits. */
  mostTurns: 1000,
  /** With fewer variables det J is cheap, and a flow does all that a learnt contour could. */
  fewestVariables: 8,
  /** If an effective sample takes less work than this, a run of usual length is over before a kernel is compiled. */
  cheapSample: 2e-5,
  /**
   * Samples on which the gain is foreseen: as many as hold so many `entries`, within these bounds. Neighbours take some for each
   * parameter, and are left untried where samples × links would be more than `mostLinks`, or some seconds of work.
   */
  forecast: { entries: 16_384, least: 64, most: 512, perParameter: 8, mostLinks: 3e6 },
  /** A family is compiled if it should raise the logarithm of the phase by this, and so cut the work by a fifth. */
  leastGain: 0.12,
  /** Where plain reweighting works, a pilot run must confirm the gain, and it cannot tell less than half the work from noise. */
  leastGainOverPlain: 0.35,
  /** Samples for one step: what this work buys, within bounds, and enough for a metric that can be inverted. */
  samples: { work: 0.03, least: 96, most: 2048, perParameter: 6 },
  /** The most that δθᵀ F δθ may be. Beyond it the walkers are no sample of where the step leads, and the fit diverges. */
  trustRegion: 3,
  /** The share of the natural gradient in a step. A whole one would overshoot where the metric understates the curvature. */
  rate: 0.8,
  /** A step has gone too far if the slope along it is this share of what it was, and of the other sign. */
  overshoot: 0.5,
  /** Enough to raise a phase of 10⁻¹⁰⁰⁰. */
  mostSteps: 120,
  /** Once a step should gain less than this, there follow so many `steps` at this share of the `rate`, of which the last are `averaged`. */
  converged: 0.02,
  settling: { steps: 10, rate: 0.6, averaged: 7 },
  /** The mass is fitted again when θ has gone this far, in the metric. */
  newMassAfter: 10,
  /**
   * The largest (step × force)². A leapfrog with our acceptance has Σ(step × ω)⁴ under 5, so the usual force gives at most
   * √(5N), and `bulk` × √N is beyond that. A `pole` may add this, which costs an eighth as much energy.
   */
  squaredKick: { bulk: 3.5, pole: 12 },
  /** Walkers so many times further out than a Gaussian's have found a way to infinity. */
  runaway: 100,
  /** The phase on a learnt contour decides whether a flow is tried on top, so it may take this much work to show. */
  resolvingWork: 10,
  /** The work that such a flow may take to show a gain. By the zeros of a determinant it could take any amount. */
  flowAllowance: 4,
  /** The shares of θ that are tried in turn, until the contour has a wall and passes no singularity. */
  retreats: [1, 0.8, 0.6, 0.4, 0.2],
};

export const WALKERS = {
  /** Many walkers find rare basins, and are cheap in small systems. */
  counts: [
    { upTo: 40, count: 128 },
    { upTo: 160, count: 64 },
    { upTo: Infinity, count: 32 },
  ],
  /** A given τ > 0 may have no low end at which basins join, so walkers must be in each basin from the start. */
  atGivenTau: { upTo: 16, count: 384 },
  /** Walkers start overdispersed, by these factors in turn, so that they reach basins beside the nearest. */
  widths: [1, 1.5, 2, 2.5],
  /** Safe for a unit Gaussian, and about a quarter of its period. The jitter keeps any mode from resonating. */
  dynamics: { stepSize: 0.4, leapfrogSteps: 4, jitter: 0.7 },
  /** A larger population is of use only in the search for rare basins, so the last tuning takes no more. */
  forPilots: 128,
};

export const CHART = {
  /** The work of a round of scouts: in the first search of a flow, in those that follow it to later flow times, and in the last. */
  work: { first: 0.06, following: 0.003, last: 0.04 },
  /** With up to so many variables it is cheap to search below the first τ too: with this work, at so many `strides` of this `factor`. */
  lookBack: { upTo: 4, work: 0.006, strides: 5, factor: 2 },
  /** A search that found too many basins is made again once τ has grown by this factor. */
  retryAfter: 4,
  /** Walkers that only pass through a flow time jump among no more basins than this. The catalogue keeps the rest. */
  inPassing: 6,
  /** After the first search only so many walkers descend, to show what it has missed. */
  descending: [
    { upTo: 40, count: 32 },
    { upTo: Infinity, count: 8 },
  ],
  /** With a basin's own shape as the mass, these are safe. */
  dynamics: { stepSize: 0.4, leapfrogSteps: 4 },
  /** Its multiples, modulo 1, deal out walkers so that any first few have about the right shares. */
  goldenRatio: 0.6180339887498949,
  /** Without jumps, one walker in so many may be taken to a basin that has none. */
  spareEvery: 4,
  /** A walker this far above its basin's floor, for each variable, is drawn anew. The mouth of a funnel lies less high. */
  strandedHeight: 500,
  /** A new walker is drawn at the first of these scales at which it is no higher than N + `height` above the centre. */
  draw: { scales: [1, 0.5, 0.2], height: 4 },
};

export const OPEN_BASINS = {
  /** With fewer variables jumps cost little, and make even open basins mix faster. */
  fewestVariables: 32,
  /** At least so many walkers start in each basin, and this `share` of them must have reached the leading one. */
  leastWalkers: 2,
  share: 0.75,
  /** They are looked at so many times, so many `trajectories` apart. Any run is hundreds of times as long. */
  looks: 6,
  trajectories: 6,
};

export const REFINEMENT = {
  /** Beyond this many variables, a cell's samples are too few to give its shape. */
  upTo: 16,
  /** Each reaches about e times further down a neck. */
  rounds: 32,
  /** A review in which some cells were starved of samples is repeated, up to so many times in all. */
  repeats: 2,
  /** Of all rounds. A funnel of ten variables takes about 1. */
  mostWork: 3,
  /**
   * For a cell that may yet give birth, and for one that is settled; the fewest in a round,
   * after `burnIn` trajectories.
   */
  samples: { open: 600, settled: 80, least: 3000, burnIn: 6 },
  /**
   * A pilot run is in trouble well before a verdict would be: at this share of trapped trajectories, if they are more
   * than `events`, or at these indices of the tails of the weights and of an observable. A pilot may be too short for an
   * index, and still show a kurtosis far above the 15 of a Gaussian's square.
   */
  trouble: { trapped: 1e-4, events: 10, weightTail: 0.35, observableTail: 0.35, kurtosis: 200 },
  /** Chains are trapped seldom, and then for long. A last pilot that sees more than `events` is made `factor` times. */
  suspicion: { events: 2, factor: 6 },
};

export const NECKS = {
  /** Samples to read the rate at: as many rounds of all walkers as this work buys, `apart` trajectories apart. */
  work: 0.1,
  costInTrajectories: 30,
  mostRounds: 24,
  apart: 3,
  /** A point is near its local bottom if |g|²/rate, which is twice its height above that, is under this times N. */
  height: 2,
  /** Within a basin that is no funnel, the rate at such points varies by less than this factor. */
  faster: 5,
  /** Chains reach a point that is narrowed by e to this power more than the usual one. */
  stretch: 3,
};

export const HOPS = {
  /** After each trajectory: one for each variable, but each takes a whole evaluation of the action. */
  most: 64,
};

export const RUNAWAY = {
  /** Where Re S has fallen by `fall`, the phase must turn so fast that its rate to this power is more than the modulus. */
  fall: 100,
  power: 4,
  /** Enough to find that place within any distance that a walker can run. */
  halvings: 80,
};

export const STEP = {
  /** A trajectory during warm-up: a quarter period of the unit Gaussian, and the most steps that it may take. */
  length: 1.5,
  mostSteps: 24,
  /** The leapfrog is unstable on the unit Gaussian beyond this. */
  largest: 2,
  /** Enough to shrink a step by eight orders of magnitude. */
  rounds: 16,
  /** Later rounds move by this power of their factor, so that a sharp stability limit is not crossed back and forth. */
  damping: { fromRound: 8, power: 0.5 },
  /** Trajectories in a round, and the change in log Δs at which to stop: before a new mass, after it, and at the end. */
  rough: { trajectories: 2, tolerance: 0.35 },
  usual: { trajectories: 2, tolerance: 0.2 },
  final: { trajectories: 8, tolerance: 0.06 },
};

export const STEADYING = {
  /**
   * The share of trajectories that may fail, over the relative error of a run with this much `work`. Chains are trapped
   * in under a hundredth of those, which leaves room for control variates to sharpen the run fivefold.
   */
  failures: 3,
  work: 100,
  /** The factors on the number of steps: that of the trial, and the most that a run should pay. */
  stretch: { tried: 1.4, most: 2.5 },
  /** Next to a pole of the force, failures fall as about Δs². At a wall they fall much faster. */
  leastPower: 3,
  /** The trial would see so many failures at the rate before. */
  events: 100,
};

export const MASS = {
  /** The most variables that get a dense mass matrix, which costs N² a force. Beyond, the first guess is rescaled. */
  denseUpTo: 600,
  /** It then stays dense among this many variables of a chain, which resolve about a third as many waves. */
  anchors: 24,
  /** With a sparse Hessian and no flow, a dense matrix would outweigh the force from here on. The mass is then sparse too. */
  sparseFrom: 128,
  /**
   * It is a mean over so many `points`. Where its factor has a pivot under `leastPivot` of the diagonal, that is raised
   * by the next of these shares.
   */
  sparse: { points: 16, shifts: [0, 1e-4, 1e-3, 0.01, 0.1, 1], leastPivot: 1e-6 },
  /** Walkers × variables in the mean Hessian, which takes N forces for each walker. */
  hessianEntries: 4096,
  /** An average of fewer groups of walkers would follow their noise. */
  leastGroups: 2,
  /** Trajectories that part walkers which were copied from one another, before their spread is read. */
  partingTrajectories: 2,
  /** A spread that is not yet in equilibrium may rescale the mass by no more than this. */
  rescaling: { least: 0.05, most: 20 },
  /** No angle is wider than its circle, however flat the action is: the uniform variance is 1/0.3 at period 2π. */
  leastForAngle: 0.3,
  /** With a fresh mass the right step is near 1, so its tuning starts within these bounds. */
  nextStep: { least: 0.05, most: 1 },
};

export const THERMALISATION = {
  /** The step may double in each, so these carry a walker that runs away well past `furthest`. */
  rounds: 60,
  /** Trajectories in a round. Their mean potential is steadier than one value. */
  trajectories: 3,
  /** A walker at a point that is not finite gets until this round to find one that is. */
  roundsToBeFinite: 2,
  /** The potential is stationary once it falls by less than this share of its thermal spread √(N/2), or by rounding. */
  fall: 0.3,
  rounding: 1e-12,
  /** Walkers that reject more than this share look stationary even on a slope, and are believed only after more rounds. */
  immobile: { rejections: 0.7, rounds: 8 },
  /** A walker's basin is weighed if it lies above the median by this much, and so many spreads (each at most `widest` thermal ones). */
  weightless: { height: 10, spreads: 4, widest: 2 },
  /** A walker this far below the rest has run off to where the weight is unbounded. */
  abyss: 1e9,
  /** Walkers this many widths from their start are not coming back. */
  furthest: 1e10,
  /** Over such a distance, no likely power of x lowers the potential by this much for each variable. */
  powerLaw: 1000,
  /** The mass is fitted again, up to so many times, while the logarithm of its scale moves by more than this. */
  massFits: 4,
  massTolerance: 1.5,
};

export const ANNEALING = {
  /** The first flow time: short enough to leave the basins joined, and long enough to confine an oscillating integral. */
  first: 0.12,
  /** A steep action, or one whose saddles are far away, needs less. The first time shrinks by this factor, to this floor. */
  retreat: { factor: 30, least: 1e-9 },
  /** τ grows geometrically at first, then by steps that the walkers can follow, and slowly geometrically at the end. */
  growth: { early: 1.7, step: 0.4, late: 1.25 },
  /** The mass is raised with the flow's stretching, by at most e to this power: most modes are slower than the fastest. */
  largestStretch: 1,
};

export const EULER = {
  /** The longest step ε, at which the Euler flow still follows the exact one. */
  longest: 0.5,
  /** ε × the fastest rate at any walker. Rates grow along the flow, so steps are planned with room to spare. */
  stable: 1.4,
  /** Beyond this the step is unstable. Steps that were planned on other walkers exceed `stable` by chance, but not this. */
  unstable: 2,
  /** From one flow time to the next, ε grows by at most the inverse of this. */
  keptShare: 0.9,
  /** Past this many steps a flow costs more than it gains. Only a given τ may need more. */
  mostSteps: 96,
  /** The share of trajectories that may end at the cut: far below what the verdict allows in a run of usual length. */
  cutRate: 2e-4,
  /** The share of the weight that a final pilot may find there: what the verdict allows at 10⁸ effective samples. */
  cutShare: 3e-5,
  /** Trajectories in which to look for the cut at a new flow time. */
  probeTrajectories: 12,
  /** Where the cut is met, the steps grow by this factor. */
  growth: 1.5,
  /** A final pilot sees rarer overshoots than annealing does. The sampler is adapted again at most so many times. */
  retries: 3,
};

export const PILOT = {
  /** The work of a pilot at one flow time, and of the last one. Each gives the error to some tens of percent. */
  trialWork: 0.007,
  finalWork: 0.04,
  /** The last pilot decides between close rivals, so it is also at least this many times as long as a trial's. */
  finalFactor: 5,
  /** Plain reweighting is the likeliest winner on a determinant, so its phase may take this much work to show. */
  determinantWork: 1.5,
  /** It grows by this factor until then, and the flows' pilots get the inverse share of what it took. */
  growth: 5,
  /** The fewest samples are those that this much work buys, within these bounds: fewer give no error at all. */
  trialSamples: { work: 0.3, least: 128, most: 3000 },
  finalSamples: { work: 1, least: 256, most: 4000 },
  /** A pilot's rows are held in memory. */
  mostSamples: 2 ** 19,
  /** A trial's trajectories between measurements, before the autocorrelation is known. */
  mostThinning: 12,
  /** A given thinning may be of any size, so the last pilot spends at most this many measurements' work between two. */
  finalThinning: 3,
  /** A pilot's own error means something only with its average phase this many errors from zero. */
  resolved: 4,
  /** With it this many errors from zero, the cost is good to some tens of percent, and a longer pilot is of no use. */
  clear: 20,
  /** A phase between these many errors gives a very noisy cost. A pilot under `ifUnder` times its work is made `factor` times. */
  faint: { from: 2.5, to: 8, ifUnder: 4, factor: 6 },
  /** Two pilots disagree beyond this many errors, which are themselves rough, and beyond rounding. */
  disagreement: { errors: 6, rounding: 1e-9 },
};

export const SEARCH = {
  /** At this average phase on the start contour, no flow can repay its cost. */
  noSignProblem: 0.9,
  /** Enough to reach a flow time of 20, far past any optimum. */
  mostTrials: 18,
  /** A flow time gains on the one before if it cuts the cost to this share. Less is within the noise of the pilots. */
  gain: 0.8,
  /** τ stops rising at this average phase, where nothing is left to gain, and at this leapfrog step, where HMC stalls. */
  solvedPhase: 0.97,
  stalledStep: 0.01,
  /** From this average phase on, less than a factor of 2 is left to gain, so τ rises only for as long as it gains. */
  mildPhase: 0.7,
  /** Before this flow time the flow has hardly acted, and is not judged. */
  tooEarly: 0.3,
  /** Beyond this one, τ rises only while the walkers mix: frozen ones make any pilot look good. */
  late: 2.2,
  /** τ stops rising at this many times the least cost: just after the best trial, which may be noise, and later on. */
  pastMinimum: { next: 2, later: 1.1 },
  /** A flow this many times costlier than plain reweighting is not worth more steps, or another Λ. */
  farBehind: 2,
  /** A trial that gains nothing may only be short of Euler steps, and is repeated with this many times more. */
  refinement: 2,
  /**
   * A flow goes up to this `share` of the time at which it would meet a singularity: nearer, the integrand has a spike.
   * That time may be found too late, so there are several attempts. The searches that steer follow the flow to weights
   * that are lower by e to the `margin` than the verdict's does, which is several times the noise of its typical weight.
   */
  clearing: { share: 0.7, attempts: 8, margin: 2 },
  /** A flow must beat plain reweighting by this factor, to make up for the noise of the pilots. */
  worthwhile: 1.15,
  /** By this factor, if its own pilot run is troubled and that of plain reweighting is not. */
  troubled: 100,
  /** By this factor it wins outright, and plain reweighting is not tuned further. */
  clearWin: 4,
};

export const RANGE = {
  /**
   * The low end is at most these multiples of the high end and of the first flow time. The lower half of a range checks
   * the upper, and is where chains pass between basins; with a sign of several, it reaches further down.
   */
  depth: { oneBasin: { ofHigh: 0.45, ofFirst: 7 }, several: { ofHigh: 0.25, ofFirst: 3.5 } },
  /** If the walkers do not mix, the low end is divided by the first; then by the second, where it may not be 0. */
  deeper: [3, 10],
  /** With jumps, so many fixed flow times are tried before any range. */
  fixedTimes: 2,
  /** Flow times at which a range's efficiency is averaged. There are fewer trials than this within it. */
  efficiencyPoints: 9,
  /** Flow times across a given range at which walkers are brought to equilibrium, so that none starts far from one. */
  sources: 4,
  /** Walkers take their τ in strides of this many, prime to their number, so that any first few span the range. */
  stride: 13,
  /**
   * τ diffuses, and takes about N (Δ log m)² / 4 trajectories to cross a range. Past this many, a range slows the run
   * more than it can help, and the best fixed τ is tried first. With few variables a long crossing means a long flow,
   * which needs its range.
   */
  slowCrossing: { trajectories: 250, fewestVariables: 64 },
  /** A mass at which τ stays put. */
  frozenMass: 1e30,
};

export const CURVES = {
  /** The values by which a function of τ is kept. Cubics between them follow any of the fits. */
  knots: 17,
  /** Fits are polynomials in log(τ + this × the high end): power laws at small τ, and smooth beyond. */
  offset: 0.2,
};

export const TAU_MASS = {
  /** The first guess at m(τ) is a staircase of a few masses, read at so many points and smoothed to this degree. */
  guess: { points: 33, degree: 2 },
  /** The fit to |det J|. Its mean varies little from sample to sample, so a few will do. */
  fit: { work: 0.01, samples: 64, degree: 3 },
};

export const JACOBIAN_FIT = {
  /** Samples that show the spread of log |w|. Under `narrow` it costs less than a fifth of them, and is left. */
  firstLook: 256,
  narrow: 0.45,
  /** For a fit: what this work buys, within bounds. This share of the walkers only tests it. */
  samples: { work: 1, least: 1000, most: 8000 },
  heldOut: 0.2,
  /** The share of the variance that the first fit must remove, to repay a kernel of its own. */
  worthwhile: 0.25,
  rounds: 2,
  /**
   * The most that it adds to the action. A larger |det J| means a narrow region, which would set the step for all the
   * rest. The lifting flow's are wide enough to be sampled, and would give a heavy tail if they were not.
   */
  bound: { usual: 3, lifting: 6 },
  /** Trajectories after each. */
  settling: 8,
  /** Products of coupled variables are among the terms if they are no more than this. */
  pairsPerVariable: 4,
};

export const TAU_POTENTIAL = {
  /** Trajectories for the mean force: first with τ held, and then with τ free. */
  heldTrajectories: 24,
  freeTrajectories: 32,
  /** The force is steep at small τ, and takes one degree more than m(τ). */
  degree: 4,
  /** However steady the force, τ takes at least this long to cross its range, so that it meets the walls seldom. */
  crossingTime: 3,
  /** Histograms that mend W(τ). Few bins keep their noise low, and the force has already fixed the fine shape. */
  histogram: { rounds: 6, trajectories: 40, bins: 5 },
  /** It is flat enough if its logarithm is within this, or within `noise` / √(independent visits). */
  flat: { tolerance: 0.2, noise: 5 },
};

export const REWEIGHTING = {
  /** Of the trend of log |w| in τ, which is taken out first. */
  degree: 4,
  /** An outlier counts as at most e to this power, so that its square stays finite. */
  largestLogWeight: 30,
  /** The variance needs many samples in each bin. */
  bins: 5,
  /** A bin's signal is taken to be at least this share of its noise, since a negative one has no logarithm. */
  leastSignal: 0.5,
  /** No τ counts less than e to this power of the best one, so that every part of the range still checks the rest. */
  leastLogFactor: -5,
  /** A signal shows at so many `errors`. Each bin below the first that does counts e to the `fading` less than the next. */
  shown: { errors: 4, fading: 3.5 },
  /** Stands for the best bin where none is finite. */
  noSignal: -1e3,
};

export const MIXING = {
  /** A test has an early third, a gap and a late third, and reads the walkers so many times in the first and the last. */
  thirds: 3,
  looks: 12,
  /** The most numbers in one walker's trace of a third. */
  tracedWhole: 4096,
  /** The length of the quick test at each flow time, which only steers the search. */
  quick: 36,
  /** The first length of the test that counts as evidence: this at least, or so many crossings of the τ range. */
  shortest: 108,
  crossings: 10,
  /** The share of trajectories on which a basin of weight must be entered, for a run of usual length to weigh it. */
  leastEntries: 3e-4,
  /** Trajectories in which to time a crossing. */
  crossingTrajectories: 60,
  /** Each further test is this many times longer, and the last is over `longest` times the first. */
  growth: 4,
  longest: 100,
  /** The work that a further test may take. The first may take `firstFactor` times that. */
  work: 2,
  firstFactor: 2,
  /**
   * Dynamics that were set by hand may be many times slower than tuned ones, as the paper's are, and still mix. Their
   * test is given more work, and spends it on fewer walkers.
   */
  patient: { work: 32, walkers: 64 },
  /** There is no second test if the first took this many times that work, at a step so small that HMC has stalled. */
  stalled: { workFactor: 1.5, step: 0.05 },
};

export const TRAJECTORY = {
  /** The lengths to try, the likeliest first. Half a period is π, and the longest are for hops between basins. */
  lengths: [1.5, 0.9, 2.3, 3.5, 6, 12],
  /** A step that needs more than this many is too small for long trajectories to pay. */
  mostSteps: 64,
  /** Longer ones are not tried once one costs this many times the best. */
  pastMinimum: 1.15,
  /** Trajectories for the autocorrelation at lag 1, and the features that it is averaged over. */
  trajectories: 13,
  features: 12,
  /** Above this correlation, rare hops set the pace, and take `extra` / N more trajectories to count. */
  slow: { correlation: 0.9, extra: 200 },
  /** The potential is always slow under HMC, and observables follow it only in part. */
  potentialShare: 0.8,
  /** Anticorrelation helps only odd observables, and a correlation of 1 has no finite cost. */
  correlation: { least: 0.05, most: 0.999 },
  /**
   * Trajectories between measurements take at most this many times a measurement's work. Beyond that little is left to
   * save, and much to lose: the phase of the weight decorrelates faster than the slowest coordinate.
   */
  mostThinning: 2.5,
  /** The minimum in the thinning is shallow, and unseen slow modes favour its far side, up to this factor in cost. */
  thinningSlack: 1.06,
};

export const STARTS = {
  /** One for each of the fewest chains that a run has by default. More would only lengthen the settings. */
  count: 32,
  /** A few crossings of the τ range make a chain forget where it began. The bounds are in trajectories. */
  burnIn: { crossings: 4, least: 60, most: 3000 },
};

/** The count in the first row of a table that covers so many variables. */
export function countFor(table: readonly { upTo: number; count: number }[], size: number): number {
  return (table.find(({ upTo }) => size <= upTo) ?? table[table.length - 1]).count;
}

export function rounded(value: number): number {
  return Number(value.toPrecision(DIGITS));
}
