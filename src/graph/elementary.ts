import type { Complex } from './complex';

/** The functions that a graph holds. The others follow from these: sinh z = −i sin iz, and so on. */
export type Elementary =
  'exp' | 'expm1' | 'log' | 'log1p' | 'sqrt' | 'sin' | 'cos' | 'tanh' | 'asinh' | 'acos' | 'acosh' | 'atanh';

/** Principal branches. On a cut, a zero part counts as +0. */
export declare const ELEMENTARY: Record<Elementary, (z: Complex) => Complex>;
