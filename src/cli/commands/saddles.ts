import type { Command } from 'commander';
import { formatSaddles } from '../../report/saddles-text';
import { MODEL_ARGUMENT, newCommand, openModel } from '../command';
import { flag } from '../flags';
import { parseCount } from '../numbers';
import { print } from '../output';
import { withProgress } from '../progress';
import { addRunFlags, afterStartUp, type RunFlags, runOptionsOf } from '../run-flags';

export function saddlesCommand(): Command {
  const command = newCommand('saddles', 'find the saddles on whose thimbles the samples lie', [
    'saddles quartic --set xf=1',
    'saddles ./airy.ts --set a=-3 --json',
    'saddles thirring --samples 1000',
  ])
    .argument(...MODEL_ARGUMENT)
    .addOption(flag('--samples <count>', 'how many samples to follow (default: 200)', parseCount));
  return addRunFlags(command, ['--out', '--no-jacobian', '--log-z', '--no-control-variates']).action(
    async (name: string, flags: RunFlags & { samples?: number }) => {
      const options = { ...runOptionsOf(flags), samples: flags.samples };
      const model = await openModel(name);
      const { saddles } = await import('../../api/saddles.js');
      // There is no result so far to print, so a signal keeps its default effect.
      const found = await withProgress((onProgress) => saddles(model, { ...afterStartUp(options), onProgress }));
      await print(flags, found, formatSaddles);
    },
  );
}
