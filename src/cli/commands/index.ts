import type { Command } from 'commander';
import { benchCommand } from './bench';
import { checkCommand } from './check';
import { modelsCommand } from './models';
import { probeCommand } from './probe';
import { runCommand } from './run';

/** In the order in which the help lists them. */
export const COMMANDS: (() => Command)[] = [runCommand, modelsCommand, checkCommand, probeCommand, benchCommand];
