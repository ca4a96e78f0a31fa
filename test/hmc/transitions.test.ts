import { expect, test } from 'vitest';
import { Batch, Outcome } from '../../src/hmc/batch';
import type { Dynamics } from '../../src/hmc/dynamics';
import { hybridMonteCarlo, metropolis } from '../../src/hmc/transitions';
import { batchOf, chainMeans, expectMean, gaussian, type Term, Toy } from './toys';

const DYNAMICS: Dynamics = {
  integrator: 'splitting',
  tau: [0, 0],
  logMass: [0],
  tauPotential: [0],
  tauMass: 1,
  stepSize: 0.45,
  leapfrogSteps: 4,
  jitter: 0.3,
};

test.each([0.1, 1, 10])('HMC with mass %d gives ⟨x²⟩ = 1', (mass) => {
  const toy = new Toy(gaussian, 32, 1);
  const move = hybridMonteCarlo(batchOf(toy, 0, 'mass'), { ...DYNAMICS, logMass: [Math.log(mass)] });
  expectMean(chainMeans(toy, move, 3000, [(chain) => toy.position[chain] ** 2])[0], 1, 0.02);
});

test('Metropolis gives ⟨x²⟩ = 1, at the acceptance that its step implies', () => {
  const toy = new Toy(gaussian, 32, 1);
  const batch = batchOf(toy, 0, 'metropolis');
  const [squares, accepted] = chainMeans(toy, metropolis(batch, { stepSize: 2 }), 3000, [
    (chain) => toy.position[chain] ** 2,
    (chain) => Number(batch.outcomes[chain] === Outcome.Accepted),
  ]);
  expectMean(squares, 1, 0.02);
  // (2/π) atan(2/step).
  expectMean(accepted, 0.5, 0.003);
});

test.each([
  ['HMC', NaN],
  ['HMC', -Infinity],
  ['Metropolis', NaN],
  ['Metropolis', -Infinity],
])('%s never accepts a potential of %d, and repeats the old sample', (algorithm, bad) => {
  const broken: Term = (x, tau) => (Math.abs(x) < 1 ? gaussian(x, tau) : [bad, x, 0]);
  const toy = new Toy(broken, 8, 1);
  const batch = batchOf(toy, 0, 'broken');
  const move = (algorithm === 'HMC' ? hybridMonteCarlo : metropolis)(batch, DYNAMICS);
  let failures = 0;
  for (let n = 0; n < 100; n++) {
    const before = toy.position.slice();
    move();
    expect(Math.max(...toy.position.map(Math.abs))).toBeLessThan(1);
    expect([...toy.value]).toEqual([...toy.position].map((x) => (x * x) / 2));
    expect([...toy.position].map((x, chain) => x !== before[chain])).toEqual(
      [...batch.outcomes].map((outcome) => outcome === Outcome.Accepted),
    );
    failures += batch.outcomes.filter((outcome) => outcome === Outcome.NonFinite).length;
  }
  expect(failures).toBeGreaterThan(40);
});

test('an unstable step counts as a divergence', () => {
  const batch = batchOf(new Toy(gaussian, 4, 1), 0, 'unstable');
  hybridMonteCarlo(batch, { ...DYNAMICS, stepSize: 10 })();
  expect([...batch.outcomes]).toEqual(Array(4).fill(Outcome.Diverged));
});

test('a domain is sampled exactly, by rejecting what lies outside', () => {
  const toy = new Toy(gaussian, 32, 1);
  toy.isOutside = (chain) => toy.position[chain] < 0;
  const move = hybridMonteCarlo(batchOf(toy, 0, 'domain'), DYNAMICS);
  expectMean(chainMeans(toy, move, 2000, [(chain) => toy.position[chain]])[0], Math.sqrt(2 / Math.PI), 0.01);
});

test('a proposal behind a wall is told from one at an open edge, and the batch is left as it was', () => {
  // The domain ends at |x| = 3. There is a wall at x = 1.5, and none on the other side.
  const toy = new Toy((x) => [(x * x) / 2 + 100 * Math.exp(-10 * (x - 1.5) ** 2), x, 0], 4, 1);
  toy.isOutside = (chain) => Math.abs(toy.position[chain]) > 3;
  const batch = batchOf(toy, 0, 'wall');
  toy.position.set([3.5, -3.5, -20, 0.5]);
  toy.evaluate(true);
  const state = () => [toy.position, toy.gradient, toy.value].map((array) => [...array]);
  const proposed = state();
  expect(batch.leapsWall()).toEqual([true, false, false, false]);
  expect(state()).toEqual(proposed);
});

test('a saved chain goes on bit for bit, in any batch', () => {
  const whole = batchOf(new Toy(gaussian, 4, 3), 0, 'saved');
  const move = hybridMonteCarlo(whole, DYNAMICS);
  move();
  const part = new Batch(new Toy(gaussian, 2, 3), whole.save().slice(3));
  const movePart = hybridMonteCarlo(part, DYNAMICS);
  for (let n = 0; n < 20; n++) [move, movePart].forEach((each) => each());
  expect(part.save()).toEqual(whole.save().slice(3));
});

/** The weight |x − 0.1001| exp(−x²/2), whose zero lies just beside where `batchOf` puts its chains. */
const besideZero: Term = (x) => [(x * x) / 2 - Math.log(Math.abs(x - 0.1001)), x - 1 / (x - 0.1001), 0];

test('a chain beside a zero of the weight never leaves, unless its kicks are bounded', () => {
  const stayed = (largestKick) => {
    const toy = new Toy(besideZero, 32, 1);
    const move = hybridMonteCarlo(batchOf(toy, 0, 'zero'), { ...DYNAMICS, largestKick });
    for (let n = 0; n < 30; n++) move();
    return toy.position.filter((x) => x === 0.1).length;
  };
  expect([stayed(undefined), stayed(4)]).toEqual([32, 0]);
});

test.each([0.3, 4])('kicks bounded by %d leave the distribution as it is', (largestKick) => {
  const toy = new Toy(besideZero, 32, 1);
  const move = hybridMonteCarlo(batchOf(toy, 0, 'bounded'), { ...DYNAMICS, largestKick });
  const grid = Array.from({ length: 16001 }, (_, k) => k / 1000 - 8);
  const sum = (f) => grid.reduce((total, x) => total + f(x) * Math.exp(-besideZero(x, 0)[0]), 0);
  const exact = sum((x) => x * x) / sum(() => 1);
  expectMean(chainMeans(toy, move, 3000, [(chain) => toy.position[chain] ** 2])[0], exact, 0.02);
});
