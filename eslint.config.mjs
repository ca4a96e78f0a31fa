import eslint from '@eslint/js';
import typescript from 'typescript-eslint';

/** What each folder of `src` may import, beside itself and the files at the top of `src`. */
const layers = {
  graph: [],
  linear: [],
  tensor: ['graph'],
  compile: ['graph', 'linear'],
  model: ['graph', 'tensor'],
  hmc: ['linear'],
  stats: [],
  flow: ['graph', 'linear', 'tensor', 'compile', 'model', 'hmc', 'stats'],
  run: ['graph', 'linear', 'compile', 'model', 'flow', 'hmc', 'stats'],
  store: ['graph', 'linear', 'compile', 'model', 'flow', 'hmc', 'stats', 'run'],
  report: ['graph', 'model', 'flow', 'stats', 'run', 'store'],
  api: ['graph', 'linear', 'tensor', 'compile', 'model', 'flow', 'hmc', 'stats', 'run', 'store', 'report'],
  cli: ['graph', 'compile', 'model', 'flow', 'stats', 'run', 'store', 'report', 'api'],
};
const nodeGlobals = ['clearInterval', 'console', 'performance', 'process', 'setInterval', 'URL'];
const mayUseTensorFlow = ['tensor', 'model', 'flow'];

function importRule(folder, allowed) {
  const barred = Object.keys(layers).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join('|')})/`, message: 'Imports run one way: see docs/architecture.md.' },
  ];
  if (!mayUseTensorFlow.includes(folder))
    patterns.push({ regex: '^@tensorflow/', message: 'This layer knows no tfjs.' });
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default typescript.config(
  { ignores: ['dist', 'test/fixtures'] },
  eslint.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['validate/*.mjs'],
    languageOptions: {
      globals: Object.fromEntries(nodeGlobals.map((name) => [name, 'readonly'])),
    },
  },
  Object.entries(layers).map(([folder, allowed]) => importRule(folder, allowed)),
  {
    files: ['models/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^\\.', message: 'A model uses the public API alone.' }] },
      ],
    },
  },
);
