import { InputError } from '../errors';
import type { Pair } from '../graph/complex';

/** Hyphens, dashes and minus signs, as a PDF or a word processor hands them over. */
export const DASHES = '\u2010-\u2015\u2212\ufe58\ufe63\uff0d';
const DASH = new RegExp(`[${DASHES}]`, 'g');
const INVISIBLE = /[\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g;
const FULL_WIDTH = /[\uff01-\uff5e]/g;
/** The exponent may be written as in C, Fortran or Mathematica, or as on paper. */
const DECIMAL = /^([+-]?) ?(\d+\.?\d*|\.\d+)(?:(?:[edq]|\*\^| ?[×x*·] ?10\^)([+-]?\d+))?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([ _]\d{3})+$/;

/** Typed or pasted text with ASCII signs and single spaces. NFKC would not do: it turns 10² into 102. */
export function plainText(text: string): string {
  return text
    .replace(INVISIBLE, '')
    .replace(DASH, '-')
    .replace(FULL_WIDTH, (letter) => String.fromCharCode(letter.charCodeAt(0) - 0xfee0))
    .replace(/[\u2044\u2215]/g, '/')
    .replace(/\s+/g, ' ')
    .trim();
}

function readDecimal(text: string): number | undefined {
  const match = DECIMAL.exec(GROUPED.test(text) ? text.replace(/[ _]/g, '') : text);
  if (!match) return undefined;
  const [, sign, digits, exponent = '0'] = match;
  const value = Number(`${sign}${digits}e${exponent}`);
  return !Number.isFinite(value) || (value === 0 && /[1-9]/.test(digits)) ? NaN : value;
}

function whyNoNumber(text: string): string {
  if (text === '') return 'the value is missing';
  if (/^--[a-z]/i.test(text)) return `the value is missing before ${text}`;
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+$/.test(text)) {
    return `'${text}' has a comma: write decimals with a point, and thousands with no separator`;
  }
  if (/^[^,]*,[^,]*$/.test(text) && readDecimal(text.replace(',', '.')) !== undefined) {
    return `'${text}' has a decimal comma: write ${text.replace(',', '.')}`;
  }
  if (/^[+-]?(nan|inf|infinity|∞)$/i.test(text)) return `'${text}' is not a finite number`;
  if (/(^|[\d+-]) ?\*?[ij]$/i.test(text)) return `'${text}' is complex, but a real number is needed`;
  return `'${text}' is not a number such as 0.5, 1e-3 or 1/6`;
}

/** A finite decimal or a fraction. `what` names it in a message. */
export function parseNumber(typed: string, what: string): number {
  const text = plainText(typed);
  const parts = text.split('/').map((part) => readDecimal(part.trim()));
  if (parts.length > 2 || parts.includes(undefined)) throw new InputError(`${what}: ${whyNoNumber(text)}`);
  const [numerator, denominator = 1] = parts as number[];
  if (denominator === 0) throw new InputError(`${what}: '${text}' divides by zero`);
  const value = numerator / denominator;
  if (!Number.isFinite(value)) throw new InputError(`${what}: '${text}' is out of the range of 64-bit numbers`);
  // JSON has no −0, so a run that was given one could not be told again from its result.
  return value === 0 ? 0 : value;
}

/** The sign between two terms. One that starts the text, or belongs to an exponent or a denominator, is not. */
const BETWEEN_TERMS = /(?<=[\d.ij]) ?(?=[+-])/i;
/** The unit may stand before its factor or after it, and before a denominator. 1/2i has two readings, and is refused. */
const IMAGINARY = /^([+-]?) ?(?:[ij] ?[*·] ?([\d.].*)|(?:([\d.][^ij/]*?) ?[*·]? ?)?[ij] ?(\/.*)?)$/i;

/** A real number, or a complex one such as 1+0.5i, 1+0.5j, -2i or i. */
export function parseRealOrComplex(typed: string, what: string): number | Pair {
  // Python prints a complex number in brackets.
  const text = plainText(typed).replace(/^\( ?(.*[ij].*?) ?\)$/i, '$1');
  if (/^[[(].*,.*[\])]$/.test(text)) throw new InputError(`${what}: write a complex number as 1+0.5i, not '${text}'`);
  if (!/(?<![a-z])[ij](?![a-z])/i.test(text)) return parseNumber(text, what);
  const terms = text.split(BETWEEN_TERMS);
  const real = terms.filter((term) => !IMAGINARY.test(term));
  if (terms.length - real.length !== 1 || real.length > 1 || /[ij]/i.test(real.join())) {
    throw new InputError(`${what}: '${text}' is not a complex number such as 1+0.5i or -2i`);
  }
  const [, sign, after, before, denominator = ''] = terms.flatMap((term) => IMAGINARY.exec(term) ?? []);
  const imaginary = `${sign}${after ?? before ?? 1}${denominator}`;
  return [parseNumber(real[0] ?? '0', what), parseNumber(imaginary, what)];
}

/** A whole number from 0 up, such as 1e5. */
export function parseCount(typed: string, what: string): number {
  const value = parseNumber(typed, what);
  if (Number.isInteger(value) && value >= 0) return value;
  throw new InputError(`${what} must be a whole number that is not negative, not ${plainText(typed)}`);
}

/** Numbers between commas, semicolons or spaces, with or without brackets around them. */
export function parseList(typed: string, what: string): number[] {
  const text = plainText(typed).replace(/^[[({] ?(.*?) ?[\])}]$/, '$1');
  const separator = [';', ','].find((mark) => text.includes(mark)) ?? ' ';
  const entries = text.split(separator);
  return entries.map((entry, index) => parseNumber(entry, entries.length > 1 ? `${what}, entry ${index + 1}` : what));
}

/** One number, or LO:HI. */
export function parseNumberOrRange(typed: string, what: string): number | [low: number, high: number] {
  const text = plainText(typed);
  const ends = text.split(':');
  if (ends.length > 2 || /\d ?(-|\.\.) ?\d/.test(text)) {
    throw new InputError(`${what}: '${text}' is neither one number nor a range LO:HI`);
  }
  const [low, high] = ends.map((end) => parseNumber(end, what));
  return ends.length === 1 ? low : [low, high];
}

const SECONDS_IN: Record<string, number> = { s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

/** Seconds, or a number followed by s, min, h or d. */
export function parseSeconds(typed: string, what: string): number {
  const [, amount = typed, unit = 's'] = /^(.*[\d.]) ?(s|m|min|h|d)$/.exec(plainText(typed)) ?? [];
  return parseNumber(amount, what) * SECONDS_IN[unit];
}
