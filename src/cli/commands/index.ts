import type { Command } from 'commander';
import { benchCommand } from './bench';
import { checkCommand } from './check';
import { modelsCommand } from './models';
import { probeCommand } from './probe';
import { runCommand } from './run';
import { scanCommand } from './scan';

/** In the order in which the help lists them. */
export const COMMANDS: (() => Command)[] = [
  runCommand,
  scanCommand,
  modelsCommand,
  checkCommand,
  probeCommand,
  benchCommand,
];
