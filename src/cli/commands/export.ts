import type { Command } from 'commander';
import type { ExportOptions, ExportResult } from '../../api/export';
import { formatCount } from '../../report/table';
import { warningLines } from '../../report/text';
import { EXPORT_FORMATS } from '../../store/export/formats';
import { newCommand } from '../command';
import { flag, parseChoice, parseText } from '../flags';
import { type OutputFlags, print } from '../output';
import { abandonable, addSelectionFlags } from '../store-flags';

function formatExport({ format, out, samples, reliable, warnings }: ExportResult): string {
  const hasBareValues = format === 'csv' || format === 'npz';
  return [
    `Wrote ${formatCount(samples)} samples to ${out}.`,
    ...(hasBareValues
      ? ['Average reweighted_…, or unweighted_… times the complex weight; never unweighted_… alone.']
      : []),
    ...(reliable ? [] : ['NOT RELIABLE: do not trust what these samples give.']),
    ...warnings.flatMap((warning) => warningLines(warning)),
  ].join('\n');
}

export function exportCommand(): Command {
  const command = newCommand('export', 'write stored samples for NumPy, pyerrors, ArviZ or a spreadsheet', [
    'export runs/long --format npz --out samples.npz',
    'export runs/array --format pyerrors',
  ])
    .argument('<folder>', 'a run, or a folder of shards')
    .addOption(flag('--format <name>', EXPORT_FORMATS.join(', '), parseChoice(EXPORT_FORMATS)).makeOptionMandatory())
    .addOption(flag('--out <path>', "a new file, or for stan a new folder (default: in the run's folder)", parseText))
    .option('--configurations', 'include x, for csv and npz');
  return addSelectionFlags(command).action(async (dir: string, { json, ...options }: OutputFlags & ExportOptions) => {
    const { exportRun } = await import('../../api/export.js');
    const result = await abandonable('interrupted, so nothing was exported', (signal) =>
      exportRun(dir, { ...options, signal }),
    );
    await print({ json }, result, formatExport);
  });
}
