import type { Pair } from './results';

const MINUS = '−';
/** The significant digits of a value that has no error, and the most of one that has. */
const EXACT_DIGITS = 10;
const MOST_DIGITS = 15;
/** The relative accuracy to which an exact value is taken to be known. */
const EXACT_ROUNDING = 1e-9;

/** Like `0.051(5) − 0.645(5)i`. An imaginary part that is exactly zero, with no error, is left out. */
export function formatEstimate(value: Readonly<Pair>, error: Readonly<Pair>): string {
  const real = formatReal(value[0], error[0]);
  if (value[1] === 0 && error[1] === 0) return real;
  const imaginary = formatReal(value[1], error[1]);
  const unit = /[\d)]$/.test(imaginary) ? 'i' : ' i';
  return imaginary.startsWith(MINUS)
    ? `${real} ${MINUS} ${imaginary.slice(1)}${unit}`
    : `${real} + ${imaginary}${unit}`;
}

/**
 * Like `13.02(45)`: the brackets hold the error in units of the last digit. An error keeps two digits if they are
 * below 50, and otherwise one, so rounding changes it by at most 10%. An error that spans the decimal point shows it,
 * as in `−1.5(1.5)`. Very large and very small values take an exponent, as in `1.234(12)e−8`.
 */
export function formatReal(value: number, error: number): string {
  if (Number.isNaN(value)) return 'NaN';
  if (!Number.isFinite(value)) return value > 0 ? '∞' : `${MINUS}∞`;
  if (error === 0) return plain(value, EXACT_DIGITS);
  if (!(error > 0 && error < Infinity)) return `${plain(value, 3)}(${error === Infinity ? '∞' : '?'})`;

  const leading = exponentOf(Math.max(Math.abs(value), error));
  const shown = Math.max(error, Number(`1e${leading - MOST_DIGITS + 2}`));
  const twoDigits = shown.toExponential(1);
  const lastPlace = twoDigits < '5' ? exponentOf(Number(twoDigits)) - 1 : exponentOf(Number(twoDigits));
  const exponent = lastPlace > 0 || leading < -4 || leading > 8 ? Math.max(leading, lastPlace) : 0;
  const decimals = exponent - lastPlace;

  const digits = Math.abs(shift(value, -exponent)).toFixed(decimals);
  const errorUnits = Math.round(shift(shown, -lastPlace));
  const bracket = decimals === 1 && errorUnits >= 10 ? (errorUnits / 10).toFixed(1) : String(errorUnits);
  const sign = value < 0 && Number(digits) !== 0 ? MINUS : '';
  return `${sign}${digits}(${bracket})${exponent === 0 ? '' : `e${exponent}`.replace('-', MINUS)}`;
}

function plain(value: number, digits: number): string {
  const rounded = Number(value.toPrecision(digits));
  const text = Math.abs(rounded) >= 1e9 ? rounded.toExponential() : String(rounded);
  return text.replace('+', '').replaceAll('-', MINUS);
}

function exponentOf(value: number): number {
  return Number(value.toExponential().split('e')[1]);
}

/** Multiplies by a power of ten that may itself be out of range. */
function shift(value: number, places: number): number {
  const [mantissa, exponent] = value.toExponential().split('e');
  return Number(`${mantissa}e${Number(exponent) + places}`);
}

/**
 * The distance from an exact value in units of the error, for the part that is further off. A part with no error
 * gives 0 if it agrees up to rounding, and otherwise infinity, as does an estimate that is not a number.
 */
export function deviation(value: Readonly<Pair>, error: Readonly<Pair>, exact: Readonly<Pair>): number {
  // An exact zero gives no scale, and the quadrature behind it leaves a remainder of order ε.
  const rounding = EXACT_ROUNDING * (Math.hypot(...exact) || 1e-3);
  const sigmas = [0, 1].map((part) => {
    const distance = Math.abs(value[part] - exact[part]);
    const inErrors = distance <= rounding && error[part] <= rounding ? 0 : distance / error[part];
    return Number.isNaN(inErrors) ? Infinity : inErrors;
  });
  return Math.max(...sigmas);
}
