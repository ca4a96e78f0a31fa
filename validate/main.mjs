// Long statistical runs. `npm run validate -- coverage sweep` picks sections; the tables go to stdout, as Markdown.
const SECTIONS = [
  'exact',
  'one-variable',
  'cases',
  'floor',
  'fixed-tau',
  'paper',
  'coverage',
  'estimators',
  'verdict',
  'random',
  'far-lenses',
  'weak-lenses',
  'reuse',
  'reweighting',
  'lattice',
  'contours',
  'fermions',
  'learning',
  'beyond',
  'sweep',
  'kills',
  'storage',
  'large',
];

const chosen = process.argv.length > 2 ? process.argv.slice(2) : SECTIONS;
const unknown = chosen.filter((name) => !SECTIONS.includes(name));
if (unknown.length > 0) {
  console.error(`There is no section ${unknown.join(', ')}. The choices are ${SECTIONS.join(', ')}.`);
  process.exit(2);
}
for (const name of chosen) {
  const { default: run } = await import(`./${name}.mjs`);
  const { markdown, passed } = await run();
  console.log(`## ${name}: ${passed ? 'passed' : 'FAILED'}\n\n${markdown}\n`);
  if (!passed) process.exitCode = 1;
}
