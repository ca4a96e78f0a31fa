import type { Command } from 'commander';
import type { BenchOptions, BenchResult } from '../../api/bench';
import type { ParamValues, GivenParams } from '../../model/model';
import { formatCount, formatHeading, table } from '../../report/table';
import { MODEL_ARGUMENT, newCommand, openModel } from '../command';
import { engineFlag, setFlag } from '../flags';
import { type OutputFlags, print } from '../output';

type BenchFlags = OutputFlags & Omit<BenchOptions<GivenParams>, 'params'> & { set?: ParamValues };

function formatBench(result: BenchResult): string {
  const { nsPerForce, compileMs, engine, lanes, chains, size, flowSteps, operations } = result;
  const rows = [
    [
      'force',
      `${nsPerForce < 100 ? nsPerForce.toFixed(1) : formatCount(nsPerForce)} ns per chain, on x and τ together`,
    ],
    ['compiling', `${formatCount(compileMs)} ms`],
    ['engine', `${engine}, ${lanes} lanes, ${chains} chains, one thread`],
    ['work', `${size} variables, ${flowSteps} steps of the plain flow, ${formatCount(operations)} operations`],
  ];
  return [formatHeading(result), '', ...table(rows, '  ')].join('\n');
}

export function benchCommand(): Command {
  return newCommand('bench', 'time the compiled force', ['bench quartic --set n=64 --engine wasm'])
    .argument(...MODEL_ARGUMENT)
    .addOption(setFlag())
    .addOption(engineFlag('native where it works, as in a run'))
    .action(async (name: string, { json, set, ...options }: BenchFlags) => {
      const model = await openModel(name);
      const { bench } = await import('../../api/bench.js');
      await print({ json }, await bench(model, { ...options, params: set }), formatBench);
    });
}
