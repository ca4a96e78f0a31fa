import type { Command } from 'commander';
import type { ReportOptions, ReportResult } from '../../api/report';
import { newCommand } from '../command';
import { flag, parseText } from '../flags';
import { type OutputFlags, print } from '../output';
import { modelFlag } from '../store-flags';

function formatReport({ out, reliable, notes }: ReportResult): string {
  return [`Wrote ${out}.`, ...(reliable ? [] : ['NOT RELIABLE: the page says why.']), ...notes].join('\n');
}

export function reportCommand(): Command {
  return newCommand('report', 'write one HTML page with the result, the verdict and the plots', [
    'report runs/long',
    'report runs/scan --out scan.html',
  ])
    .argument('<folder>', 'a run, a folder of shards, or a scan')
    .addOption(
      flag('--out <file>', 'only an earlier report is overwritten (default: report.html in the folder)', parseText),
    )
    .addOption(modelFlag())
    .option('--no-model', "run none of the model's code, and leave out the complex plane and the saddles")
    .option('--saddles', 'find the saddles (default: for up to 64 variables)')
    .option('--no-saddles', 'leave the saddles out')
    .action(async (dir: string, { json, ...options }: OutputFlags & ReportOptions) => {
      const { report } = await import('../../api/report.js');
      await print({ json }, await report(dir, options), formatReport);
    });
}
