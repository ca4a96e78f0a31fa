import catastrophe from './families/catastrophe.mjs';
import determinant from './families/determinant.mjs';
import funnel from './families/funnel.mjs';
import lens from './families/lens.mjs';
import mixture from './families/mixture.mjs';
import quartic from './families/quartic.mjs';
import rotor from './families/rotor.mjs';
import wells from './families/wells.mjs';
import first from './held-out/first.mjs';
import second from './held-out/second.mjs';

export const DEVELOPMENT = [lens, catastrophe, wells, rotor, funnel, mixture, quartic, determinant];
/** These show whether the sampler copes with kinds that it was not developed on. Reading them spoils that. */
export const HELD_OUT = [first, second];
export const FAMILIES = [...DEVELOPMENT, ...HELD_OUT];

const CHOICES = new Map([
  ['all', FAMILIES],
  ['development', DEVELOPMENT],
  ['held-out', HELD_OUT],
  ...FAMILIES.map((family) => [family.name, [family]]),
]);

/** The families in a comma-separated list of names and groups. */
export function chooseFamilies(list) {
  const chosen = list.split(',').flatMap((entry) => {
    const families = CHOICES.get(entry.trim());
    if (!families) throw new Error(`There is no family "${entry}". The choices are ${[...CHOICES.keys()].join(', ')}.`);
    return families;
  });
  return [...new Set(chosen)];
}
