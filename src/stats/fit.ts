// Least squares. With `errors`, points are weighted by them, and the parameters' errors follow from them alone.
// Without, points count equally, and the errors come from their scatter about the fit.

export interface SlopeFit {
  slope: number;
  slopeError: number;
  /** The sum of the squared residuals, each in units of its error if errors were given. */
  chiSquared: number;
}

export interface LineFit extends SlopeFit {
  intercept: number;
  interceptError: number;
}

type Values = ArrayLike<number>;

/** y = slope × x. */
export function fitThroughOrigin(x: Values, y: Values, errors?: Values): SlopeFit {
  const { slope, slopeError, chiSquared } = fit(x, y, errors, false);
  return { slope, slopeError, chiSquared };
}

/** y = intercept + slope × x. */
export function fitLine(x: Values, y: Values, errors?: Values): LineFit {
  return fit(x, y, errors, true);
}

/** Where the points do not fix the slope, it is 0 with an infinite error. */
function fit(x: Values, y: Values, errors: Values | undefined, hasIntercept: boolean): LineFit {
  if (y.length !== x.length || (errors && errors.length !== x.length)) {
    throw new RangeError('A fit needs as many values and errors as points.');
  }
  const weighted = (term: (index: number) => number): number => {
    let sum = 0;
    for (let index = 0; index < x.length; index++) sum += term(index) / (errors ? errors[index] ** 2 : 1);
    return sum;
  };
  const totalWeight = weighted(() => 1);
  // Measured from the first point, the mean of equal values is exact.
  const centre = (values: Values): number =>
    hasIntercept && x.length > 0 ? values[0] + weighted((index) => values[index] - values[0]) / totalWeight : 0;
  const centreX = centre(x);
  const centreY = centre(y);
  const spread = weighted((index) => (x[index] - centreX) ** 2);
  const slope = spread === 0 ? 0 : weighted((index) => (x[index] - centreX) * (y[index] - centreY)) / spread;
  const chiSquared = weighted((index) => (y[index] - centreY - slope * (x[index] - centreX)) ** 2);

  const freedom = x.length - (hasIntercept ? 2 : 1);
  const isDetermined = spread !== 0 && (errors !== undefined || freedom > 0);
  const variance = errors ? 1 : chiSquared / freedom;
  return {
    slope,
    slopeError: isDetermined ? Math.sqrt(variance / spread) : Infinity,
    intercept: centreY - slope * centreX,
    interceptError: isDetermined ? Math.sqrt(variance * (1 / totalWeight + centreX ** 2 / spread)) : Infinity,
    chiSquared,
  };
}
