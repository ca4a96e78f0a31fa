// Adds what a build offers to the snapshot, at a release: `npm run snapshot`. It never takes a line away.
import console from 'node:console';
import { existsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import process from 'node:process';
import { breaches, PARTS, released, snapshotOf } from './surface.mjs';

const root = resolve(process.argv[2] ?? '.');
for (const [part, surfaceOf] of Object.entries(PARTS)) {
  const [before, present] = [existsSync(snapshotOf(part)) ? released(part) : [], await surfaceOf(root)];
  const broken = breaches(before, present);
  if (broken.length > 0) throw new Error(`This build breaks released programs:\n${broken.join('\n')}`);
  writeFileSync(snapshotOf(part), `${[...new Set([...before, ...present])].sort().join('\n')}\n`);
  console.log(`${part}: ${present.length} facts`);
}
