import type { Command, Option } from 'commander';
import { InputError } from '../errors';
import { flag, parseText } from './flags';
import { parseCount, parseNumberOrRange } from './numbers';
import { plainMeansFlag } from './run-flags';
import { interruptible, Interruption } from './signals';

/** What the commands on stored runs have in common. */

export const FOLDERS_ARGUMENT = ['<folders...>', 'runs, or folders of runs'] as const;

function parseWindow(typed: string, what: string): [low: number, high: number] {
  const window = parseNumberOrRange(typed, what);
  if (typeof window === 'number') throw new InputError(`${what} takes a window LO:HI here, not one value`);
  return window;
}

export function addSelectionFlags(command: Command): Command {
  const options = [
    flag('--tau <LO:HI>', 'only the samples in this window of flow time', parseWindow),
    flag('--drop <count>', 'leave out so many samples at the start of each chain', parseCount),
    flag('--every <count>', 'take one sample in so many', parseCount),
  ];
  for (const option of options) command.addOption(option.helpGroup('Which samples:'));
  return command.addOption(plainMeansFlag());
}

export function modelFlag(): Option {
  return flag('--model <file>', 'the model, if its file has moved', parseText);
}

/** For work that has no result until it is done. A signal lets it tidy up first. */
export function abandonable<Value>(message: string, work: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  return interruptible(work).catch((error: unknown) => {
    throw error instanceof Interruption ? new Interruption(message) : error;
  });
}
