import { type Command, Option } from 'commander';
import type { SubmitOptions, SubmitResult } from '../../api/submit';
import { MODEL_ARGUMENT, newCommand, openModel } from '../command';
import { flag, parseText } from '../flags';
import type { GivenParams } from '../../model/model';
import { parseCount } from '../numbers';
import { print, printText } from '../output';
import { withProgress } from '../progress';
import { addRunFlags, type RunFlags, runOptionsOf } from '../run-flags';
import { overFlag } from '../scan-flags';
import { abandonable } from '../store-flags';

function jobFlags(): Option[] {
  return [
    flag('--out <folder>', 'for the shards; the nodes must reach it', parseText).makeOptionMandatory(),
    flag('--shards <count>', 'independent runs, or runs for each value of a scan (default: 1)', parseCount),
    overFlag(),
    flag('--threads <count>', 'cores for each shard (default: 1)', parseCount),
    flag('--partition <name>', 'passed to sbatch', parseText),
    flag('--time <limit>', 'passed to sbatch, as in 1-12:00:00', parseText),
    flag('--account <name>', 'passed to sbatch', parseText),
    new Option('--sbatch <option>', 'any other, as in --sbatch=--mem=2G; repeat the flag for each').argParser(
      (typed: string, earlier: string[] = []) => [...earlier, typed],
    ),
    new Option('--dry-run', 'print the job script, and do nothing else'),
    new Option('--write-only', 'tune and write the shards, but do not call sbatch'),
  ];
}

function formatSubmission({ out, seed, shards, jobId }: SubmitResult): string {
  const what = `${shards.length} ${shards.length === 1 ? 'shard' : 'shards'} in ${out}, with seed ${seed}`;
  return [
    jobId
      ? `Submitted job ${jobId}: ${what}.`
      : `Wrote ${what}. Submit job.sh there, or give each shard to \`thimble resume\`.`,
    '`thimble analyze` on that folder merges what has been sampled so far.',
  ].join('\n');
}

export function submitCommand(): Command {
  const command = newCommand('submit', 'tune once, and run shards or the points of a scan as a Slurm job array', [
    'submit ./my-model.ts --shards 100 --trajectories 1e5 --time 12:00:00 --out runs/array',
    'submit thirring --over mu=0:2:0.1 --target-error 0.002 --out runs/mu --dry-run',
  ]).argument(...MODEL_ARGUMENT);
  for (const option of jobFlags()) command.addOption(option.helpGroup('The job:'));
  return addRunFlags(command, ['--out', '--threads', '--shard']).action(
    async (name: string, flags: RunFlags & SubmitOptions<GivenParams>) => {
      const { out, shards, over, partition, time, account, sbatch, dryRun, writeOnly } = flags;
      const options = {
        ...runOptionsOf(flags),
        out,
        shards,
        over,
        partition,
        time,
        account,
        sbatch,
        dryRun,
        writeOnly,
      };
      const model = await openModel(name);
      const { submit } = await import('../../api/submit.js');
      const result = await abandonable('interrupted, so nothing was submitted', (signal) =>
        withProgress((onProgress) => submit(model, { ...options, signal, onProgress })),
      );
      // The script goes out exactly as it is, so that it can be saved.
      await (dryRun && !flags.json ? printText(result.script) : print(flags, result, formatSubmission));
    },
  );
}
