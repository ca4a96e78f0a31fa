import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const dist = fileURLToPath(new URL('dist', import.meta.url));

// Tests name the sources and run the build: workers and model files load it through Node's own `require`,
// and all of them must share one copy of each module.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^(?:\.\.\/)+src\/(.*)$/, replacement: `${dist}/$1.js` },
      { find: /^thimble-hmc$/, replacement: `${dist}/index.js` },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Tests keep their kernels out of the user's own cache.
    env: { XDG_CACHE_HOME: fileURLToPath(new URL('node_modules/.cache', import.meta.url)) },
    // By default vitest leaves a core idle, which on two cores is half of them.
    maxWorkers: '100%',
    // Loading tfjs and TypeScript anew for each file would take a fifth of the time.
    isolate: false,
    // These only catch a hang. A shared machine can be three times slower than a quiet one.
    testTimeout: 360_000,
    hookTimeout: 360_000,
    server: { deps: { external: [/\/dist\//] } },
  },
});
