import { Command } from 'commander';
import type { Model } from '../model/model';

export const MODEL_ARGUMENT = ['<model>', 'a built-in name, or a .ts, .js, .mjs or .cjs file'] as const;

/**
 * A command with --json, and with examples at the end of its help. Each example is what follows `thimble`.
 * The action must `await import` whatever is slow to load, so that help and bad options answer at once.
 */
export function newCommand(name: string, description: string, examples: readonly string[]): Command {
  return new Command(name)
    .description(description)
    .option('--json', 'print one JSON value, and nothing else')
    .addHelpText('after', examplesText(examples));
}

export function examplesText(examples: readonly string[]): string {
  return ['', 'Examples:', ...examples.map((example) => `  thimble ${example}`)].join('\n');
}

/** Loads a model, and tfjs with it. */
export async function openModel(nameOrPath: string): Promise<Model> {
  const { loadModel } = await import('../model/load.js');
  return loadModel(nameOrPath);
}
