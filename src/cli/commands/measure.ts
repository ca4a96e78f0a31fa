import type { Command } from 'commander';
import type { MeasureOptions } from '../../api/measure';
import { formatResult } from '../../report/text';
import { newCommand } from '../command';
import { engineFlag, flag, parseText } from '../flags';
import { type OutputFlags, print } from '../output';
import { withProgress } from '../progress';
import { threadsFlag } from '../run-flags';
import { abandonable, addSelectionFlags, FOLDERS_ARGUMENT, modelFlag } from '../store-flags';

export function measureCommand(): Command {
  const command = newCommand('measure', 'new observables on stored configurations, or the weights that a run lacks', [
    'measure runs/long --observables ./more.ts',
    'measure runs/no-jacobian --every 10',
  ])
    .argument(...FOLDERS_ARGUMENT)
    .addOption(flag('--observables <file>', "exports them as its default (default: the model's own)", parseText))
    .addOption(modelFlag())
    .addOption(threadsFlag())
    .addOption(engineFlag('native where it works'));
  return addSelectionFlags(command).action(
    async (dirs: string[], { json, ...options }: OutputFlags & MeasureOptions) => {
      const { measure } = await import('../../api/measure.js');
      const result = await abandonable('interrupted; any weights that were added are kept', (signal) =>
        withProgress((onProgress) => measure(dirs, { ...options, signal, onProgress })),
      );
      await print({ json }, result, formatResult);
    },
  );
}
