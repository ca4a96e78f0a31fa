// What learning must do beside solving the table of contours.mjs.
import { defineModel, loadModel, sample } from '../dist/index.js';
import { deformationOf } from '../dist/contour/table.js';
import { Random } from '../dist/hmc/random.js';
import { compileKernel } from '../dist/kernel/compile.js';
import { bindModel } from '../dist/model/problem.js';
import { latticeRow } from './lattice-rows.mjs';
import { describeParams, table, timedRun } from './support.mjs';

/** The model in shuffled variables. Each real one has a unit of its own, from 0.1 to 10, and angles have one of 3. */
function disguised(model, params) {
  const [{ size, period, fields }, random] = [bindModel(model, params), Random.fromLabels('disguise')];
  const keys = Array.from({ length: size }, () => random.uniform());
  const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const units = keys.map(() => (period ? 3 : 10 ** (2 * random.uniform() - 1)));
  // These models have one field at most.
  const asWritten = (z) => (fields ? { [fields[0].name]: z.reshape(fields[0].shape) } : z);
  const on = (program) => (z, own) => program(asWritten(z.div(units).gather(order)), own);
  const [name] = Object.keys(model.observables);
  return defineModel({
    ...{ name: model.name, params: model.params, size: () => size, period: period && 3 * period },
    action: on(model.action),
    // A response differentiates the disguised action, and so takes its variables as they are.
    observables: { [name]: name === 'phiSquared' ? on(model.observables[name]) : model.observables[name] },
  });
}

async function disguises() {
  const cases = [
    ['thirring-2d', { nt: 8, nx: 4 }],
    ['hubbard', { sites: 6, u: 3 }],
    ['bose-gas', { size: 4, dims: 4, mu: 1.1 }],
  ];
  const rows = [];
  for (const [name, params] of cases) {
    const model = await loadModel(name);
    const phaseOf = async (one) => (await sample(one, { params, seed: 101, trajectories: 2000 })).averagePhase;
    const phases = [await phaseOf(model), await phaseOf(disguised(model, params))];
    const ok = Math.abs(phases[1] / phases[0] - 1) < 0.1;
    rows.push([
      `${name} ${describeParams(params)}, and shuffled and rescaled`,
      `phases ${phases.map((phase) => phase.toFixed(3)).join(' and ')}`,
      'within 10%',
      ok,
    ]);
  }
  return rows;
}

async function overheads() {
  const cases = [
    ['quartic', {}, 0.005],
    ['quartic', { n: 64 }, 0.05],
    ['stephanov', { n: 4 }, 0.01],
    ['bose-gas', { size: 4, dims: 4, mu: 0 }, 1e-4],
  ];
  const rows = [];
  for (const [model, params, target] of cases) {
    const seconds = { auto: 0, none: 0 };
    // The first round only fills the cache of kernels.
    for (const seed of [100, 101, 102, 103]) {
      for (const contour of ['auto', 'none']) {
        const run = await timedRun(model, params, ['--seed', seed, '--target-error', target, '--contour', contour]);
        if (seed > 100) seconds[contour] += run.seconds;
      }
    }
    const ratio = seconds.auto / seconds.none;
    rows.push([
      `${model} ${describeParams(params)}, time of \`auto\` over \`none\``,
      ratio.toFixed(2),
      'at most 1.15',
      ratio <= 1.15,
    ]);
  }
  return rows;
}

async function calibration() {
  const [model, { params, values }] = [await loadModel('thirring-2d'), latticeRow('thirring-2d', { nt: 4, nx: 4 })];
  const results = [];
  for (let seed = 101; seed <= 150; seed++) results.push(await sample(model, { params, seed, targetError: 0.003 }));
  const squares = results.flatMap(({ observables: { density } }) =>
    [0, 1].map((part) => ((density.value[part] - values.density[part]) / density.error[part]) ** 2),
  );
  const rms = Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
  const count = results.filter(({ reliable, settings }) => reliable && settings.contour).length;
  const found = `${rms.toFixed(2)}σ, with ${count} learnt and reliable`;
  return [['thirring-2d 4×4, root-mean-square deviation of 50 seeds', found, '0.8σ to 1.2σ', Math.abs(rms - 1) < 0.2]];
}

async function timeLimits() {
  const cases = [
    ['thirring-2d', { nt: 12, nx: 6 }, [10, 30]],
    ['hubbard', { sites: 6, u: 3 }, [8, 20]],
    ['keldysh', { steps: 24, time: 3 }, [5, 20]],
    ['quartic', { n: 1024 }, [5, 15]],
    ['bose-gas', { size: 8, dims: 4, mu: 1 }, [3, 15, 25, 60]],
    ['bose-gas', { size: 12, dims: 4, mu: 1 }, [3, 10, 30]],
  ];
  const rows = [];
  for (const [model, params, limits] of cases) {
    for (const limit of limits) {
      const began = performance.now();
      const isRefused = await timedRun(model, params, ['--seed', 101, '--max-time', limit]).then(
        () => false,
        (error) => /past the time limit/.test(error.stderr + error.stdout) || Promise.reject(error),
      );
      const [seconds, allowed] = [(performance.now() - began) / 1000, limit + Math.max(2, limit / 10)];
      const found = `${isRefused ? 'refused after ' : ''}${seconds.toFixed(1)} s`;
      rows.push([
        `${model} ${describeParams(params)}, \`--max-time ${limit}\``,
        found,
        `at most ${allowed} s`,
        seconds <= allowed,
      ]);
    }
  }
  return rows;
}

/** What it takes to compile a learnt contour should grow as N. */
async function growth() {
  const model = await loadModel('bose-gas');
  const costs = [];
  // The first only warms the compiler up.
  for (const side of [4, 4, 8]) {
    const began = performance.now();
    const problem = bindModel(model, { size: side, dims: 4 });
    const filled = (value) => Array(problem.size).fill(value);
    const contour = { family: 'linear', classes: filled(0), centres: filled(0), scales: filled(1) };
    const { memory } = await compileKernel(problem, deformationOf({ contour }), 'wasm');
    costs.push([performance.now() - began, memory.size]);
  }
  return ['time to trace and compile', "kernel's memory"].map((what, k) => {
    const power = Math.log(costs[2][k] / costs[1][k]) / Math.log(16);
    return [
      `bose-gas from 4⁴ to 8⁴ on a linear contour, ${what}`,
      `N^${power.toFixed(2)}`,
      'at most N^1.15',
      power <= 1.15,
    ];
  });
}

/** PARTS=disguises,overheads picks some. */
export default async function learning() {
  const parts = { disguises, overheads, calibration, timeLimits, growth };
  const rows = [];
  for (const name of process.env.PARTS?.split(',') ?? Object.keys(parts)) {
    const own = await parts[name]();
    own.forEach((row) => console.error(row.join('  ')));
    rows.push(...own);
  }
  const cells = rows.map(([what, found, wanted, ok]) => [what, found + (ok ? '' : ' **missed**'), wanted]);
  return { markdown: table(['Case', 'Found', 'Wanted'], cells), passed: rows.every((row) => row.at(-1)) };
}
