import { withOverrides } from './override';

/**
 * With `plain` set, ops trace to their textbook formulas: the logistic ones overflow, every matrix is taken to be full,
 * and every product is written out. Nothing is sampled so. It serves to recognise a run that was stored with the hash
 * of those formulas, whose values cannot always identify it.
 */
export const formulas = { plain: false };

export function withPlainFormulas<R>(body: () => R): R {
  return withOverrides([[formulas, { plain: true }]], body);
}
