// Remakes docs/images/airy.svg, the README's picture.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import thimble from '../../dist/index.js';
import { NOTEBOOKS } from './kernel.mjs';

const airy = thimble.defineModel({
  name: 'airy',
  params: { a: -3 },
  size: () => 1,
  action: (z, { a }) => z.pow(3).div(3).add(z.mul(a)).sum().mul(thimble.complex(0, -1)),
  observables: { position: (z) => z.sum() },
});
const run = await thimble.explore(airy, { tau: [0.05, 0.6], trajectories: 2000, seed: 1, saddles: true });
const folder = join(NOTEBOOKS, '..', 'docs', 'images');
mkdirSync(folder, { recursive: true });
const title = 'Airy’s integral at a = −3: the contour flows onto two thimbles';
writeFileSync(join(folder, 'airy.svg'), `${thimble.plots.contour(run, { title })}\n`);
