// What warm-up learns of a contour, as JSON holds it. Workers and the command line read this file, so it loads no tfjs.
import type { SparseMatrix } from '../linear/sparse';
import { isAngle, type Periods } from '../periods';

export const FAMILY_NAMES = ['local', 'neighbours', 'linear'] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

/** How a family reads the variables. Each is measured as tᵢ = (xᵢ − centre) / scale, so its units do not matter. */
export interface Sites {
  /** Variables that the action treats alike have one number here, from 0 up, and share their parameters. */
  classes: number[];
  centres: number[];
  /** A real variable's width, or the period of an angle over 2π. */
  scales: number[];
}

/** A variable, an earlier one that has a say in its lift, and the class of that pair. */
export type Link = [lifted: number, source: number, linkClass: number];

/** All that is compiled into a kernel. */
export interface ContourForm extends Sites {
  family: FamilyName;
  /** Of the family 'neighbours'. */
  links?: Link[];
}

/** A start contour z = x + i y(x; θ). */
export interface LearntContour extends ContourForm {
  /** y is linear in θ, so that zero is the real plane, and a multiple of θ lies on the straight way from there. */
  theta: number[];
  /** Those that the family multiplies by. Like θ, they are data in the kernel. */
  matrices?: SparseMatrix[];
  /** log₁₀ of the average phase before each step of learning, and after the last. It steers nothing. */
  history?: number[];
}

/** Terms of the local family: those that every class has, of which the first is the shift, and those of angles alone. */
export const LOCAL_TERMS = { shared: 3, ofAngles: 2 };

/** For each class of links. */
const LINK_TERMS = 4;
/** Of the linear family's polynomial. */
export const LINEAR_TERMS = 6;
export const MATRIX_COUNTS: Record<FamilyName, number> = { local: 0, neighbours: 0, linear: 2 };

export function classCount({ classes }: Pick<Sites, 'classes'>): number {
  return 1 + classes.reduce((most, own) => Math.max(most, own), 0);
}

/** The classes of angles, in ascending order. */
export function angleClasses({ classes }: Pick<Sites, 'classes'>, periods: Periods): number[] {
  return [...new Set(classes.filter((_, i) => isAngle(periods, i)))].sort((a, b) => a - b);
}

export function localParameterCount(sites: Sites, periods: Periods): number {
  return LOCAL_TERMS.shared * classCount(sites) + LOCAL_TERMS.ofAngles * angleClasses(sites, periods).length;
}

export function linkClassCount({ links = [] }: ContourForm): number {
  return links.reduce((count, [, , own]) => Math.max(count, own + 1), 0);
}

/** The length of θ. */
export function parameterCount(form: ContourForm, periods: Periods): number {
  const classes = classCount(form);
  const local = localParameterCount(form, periods);
  return { local, neighbours: local + LINK_TERMS * linkClassCount(form), linear: classes + LINEAR_TERMS }[form.family];
}

/** A share of the way from the real plane. */
export function scaled(contour: LearntContour, share: number): LearntContour {
  return { ...contour, theta: contour.theta.map((value) => share * value) };
}

/**
 * An estimate of a flow's log |det J|, which is cheap enough to sample with. It is a sum of low powers of the variables,
 * each times a polynomial in τ.
 */
export interface StandIn {
  /** The variables whose products are among its terms. This alone is compiled into a kernel. */
  pairs: [number, number][];
  centres: number[];
  scales: number[];
  /** For each power of τ in turn, a coefficient for each term. */
  coefficients: number[];
  /** The sum levels off at ± this. */
  bound: number;
}

/** It has the powers of τ from 0 to 2, and for each variable its first, second and fourth power. The last term is 1. */
export const STAND_IN = { tauPowers: 3, ownPowers: [1, 2, 4] };

export function termCount(size: number, pairs: StandIn['pairs']): number {
  return STAND_IN.ownPowers.length * size + pairs.length + 1;
}
