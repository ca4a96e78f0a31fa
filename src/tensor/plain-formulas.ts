import { withOverrides } from './override';

/**
 * With `plain` set, the logistic ops trace to their textbook formulas, which overflow. Nothing is sampled so. It serves
 * to recognise a run that was stored with the hash of those formulas, whose values far from 0 cannot identify it.
 */
export const formulas = { plain: false };

export function withPlainFormulas<R>(body: () => R): R {
  return withOverrides([[formulas, { plain: true }]], body);
}
