import { chooseFamilies } from './families.mjs';

/** The section's settings, from environment variables. An empty one counts as not set. */
export function settingsFrom(environment) {
  const number = (name, fallback, wanted, fits) => {
    const value = Number(environment[name] || fallback);
    if (!fits(value)) throw new Error(`${name} must be ${wanted}, not "${environment[name]}".`);
    return value;
  };
  const whole = (name, fallback, least) =>
    number(name, fallback, `a whole number from ${least}`, (value) => Number.isSafeInteger(value) && value >= least);
  const settings = {
    seed: whole('RANDOM_SEED', 1, 0),
    count: whole('RANDOM_COUNT', 300, 1),
    families: chooseFamilies(environment.RANDOM_FAMILIES || 'all'),
    time: number('RANDOM_TIME', 15, 'a positive number of seconds', (value) => value > 0 && value < Infinity),
    sideBySide: whole('RANDOM_SIDE_BY_SIDE', 1, 1),
    folder: environment.RANDOM_FOLDER || undefined,
    writeOnly: number('RANDOM_WRITE_ONLY', 0, '0 or 1', (value) => value === 0 || value === 1) === 1,
  };
  if (settings.writeOnly && !settings.folder) throw new Error('RANDOM_WRITE_ONLY needs a RANDOM_FOLDER to write into.');
  return settings;
}
