/** A number, a nested list of numbers or a complex number, as source text. */
export function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  return typeof value === 'number' ? String(value) : `complex(${value.re}, ${value.im})`;
}

/** A template tag for a piece of a model: strings go in as they are, and other values as literals. */
export function code(texts, ...values) {
  return String.raw({ raw: texts }, ...values.map((value) => (typeof value === 'string' ? value : literal(value))));
}

/** The ordinary model file of an integral, with its exact values. */
export function modelFile({ name, description, size, period, definitions = [], action, observables, exact }) {
  const values = Object.entries(exact).map(([key, { value }]) => `${key}: ${literal(value)}`);
  return [
    `// ${description}`,
    `import * as tf from '@tensorflow/tfjs';`,
    `import { complex, defineModel } from 'thimble-hmc';`,
    '',
    ...definitions,
    '',
    'export default defineModel({',
    `  name: '${name}',`,
    '  params: {},',
    `  size: () => ${size},`,
    ...(period ? [`  period: ${period},`] : []),
    '  action: (z) => {',
    ...action.source.map((line) => `    ${line}`),
    '  },',
    '  observables: {',
    ...Object.entries(observables).map(([key, { source }]) => `    ${key}: (z) => ${source},`),
    '  },',
    `  exact: () => ({ ${values.join(', ')} }),`,
    '});',
    '',
  ].join('\n');
}
