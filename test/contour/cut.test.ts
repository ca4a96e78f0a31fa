import { expect, test } from 'vitest';
import { isCutOff } from '../../src/contour/cut';
import { logWeight } from '../../src/contour/weight';

test.each([
  ['a rise', [0, 1, 5], undefined, false],
  ['two small dips', [0, -0.4, -0.8], undefined, false],
  ['a fall that the next step makes up for', [0, -0.6, 9], undefined, true],
  ['a fall on the last step', [0, 9, 8], undefined, true],
  // With ε = 1 and Λ = 2, a hop may lower Re S by 2 log 5 = 3.2 more.
  ['a hop of the tamed flow', [0, -3.6, -3], 2, false],
  ['more than a hop', [0, -3.8, -3], 2, true],
])('the cut, at %s', (_, actions, lambda, isCut) => {
  expect(isCutOff((steps) => actions[steps], 2, { flowSteps: 2, lambda })).toBe(isCut);
});

test('the weight leaves out Re S, which is sampled, and W̃ scales its modulus alone', () => {
  expect(logWeight([1, 2], [100, 0.5], 3)).toEqual([-2, 1.5]);
});
