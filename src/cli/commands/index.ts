import type { Command } from 'commander';
import { analyzeCommand } from './analyze';
import { benchCommand } from './bench';
import { checkCommand } from './check';
import { exportCommand } from './export';
import { measureCommand } from './measure';
import { modelsCommand } from './models';
import { probeCommand } from './probe';
import { reportCommand } from './report';
import { resumeCommand } from './resume';
import { runCommand } from './run';
import { saddlesCommand } from './saddles';
import { scanCommand } from './scan';
import { submitCommand } from './submit';

/** In the order in which the help lists them. */
export const COMMANDS: (() => Command)[] = [
  runCommand,
  scanCommand,
  saddlesCommand,
  resumeCommand,
  analyzeCommand,
  measureCommand,
  reportCommand,
  exportCommand,
  submitCommand,
  modelsCommand,
  checkCommand,
  probeCommand,
  benchCommand,
];
