import type { Command } from 'commander';
import type { AnalyzeOptions } from '../../api/analyze';
import { formatScan } from '../../report/scan-text';
import { formatResult } from '../../report/text';
import { newCommand } from '../command';
import { type OutputFlags, print } from '../output';
import { addSelectionFlags, FOLDERS_ARGUMENT } from '../store-flags';

export function analyzeCommand(): Command {
  const command = newCommand('analyze', 'the result of stored samples, merged over runs of one integral', [
    'analyze runs/long',
    'analyze runs/seed-1 runs/seed-2 --drop 100',
    'analyze runs/array --tau 0.2:0.3',
  ]).argument(...FOLDERS_ARGUMENT);
  return addSelectionFlags(command).action(
    async (dirs: string[], { json, ...options }: OutputFlags & AnalyzeOptions) => {
      const { analyze, analyzeScan } = await import('../../api/analyze.js');
      const { readPlan } = await import('../../store/plan.js');
      const scan = dirs.length === 1 ? readPlan(dirs[0])?.over : undefined;
      if (scan) await print({ json }, await analyzeScan(dirs[0], options), (results) => formatScan(results, scan.name));
      else await print({ json }, await analyze(dirs, options), formatResult);
    },
  );
}
