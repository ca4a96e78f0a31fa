import type { Command } from 'commander';
import { formatResult } from '../../report/text';
import { MODEL_ARGUMENT, newCommand, openModel } from '../command';
import { print, printNote } from '../output';
import { withProgress } from '../progress';
import { addRunFlags, afterStartUp, type RunFlags, runOptionsOf } from '../run-flags';
import { interruptible } from '../signals';

export function runCommand(): Command {
  const command = newCommand('run', 'tune, sample and reweight', [
    'run quartic',
    'run thirring --set mu=1 --set g2=1/6 --target-error 0.005',
    'run quartic --flow plain --tau 0.25 --flow-steps 10 --trajectories 1e4',
    'run ./my-model.ts --json > result.json',
    'run ./my-model.ts --settings result.json --max-time 2h --out runs/long',
  ]).argument(...MODEL_ARGUMENT);
  return addRunFlags(command).action(async (name: string, flags: RunFlags) => {
    const options = runOptionsOf(flags);
    const model = await openModel(name);
    const { sample } = await import('../../api/sample.js');
    const result = await interruptible((signal) =>
      withProgress((onProgress) => sample(model, { ...afterStartUp(options), signal, onProgress })),
    );
    await print(flags, result, formatResult);
    if (result.stoppedBy === 'interrupt' && options.out) printNote(`to go on, run: thimble resume ${options.out}`);
  });
}
