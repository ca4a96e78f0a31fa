import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { TestContext } from 'vitest';
import { nativeProblem } from '../../src/compile/targets/engine';

type Skippable = Pick<TestContext, 'skip'>;

/**
 * Skips the test if there is a `problem` with an outside tool that it needs. With THIMBLE_REQUIRE_TOOLS=1 the test
 * fails instead, so that a machine which should have every tool cannot pass by skipping.
 */
export function needTool(context: Skippable, problem: string | undefined): void {
  if (problem === undefined) return;
  if (process.env.THIMBLE_REQUIRE_TOOLS === '1') throw new Error(`THIMBLE_REQUIRE_TOOLS is set, but ${problem}`);
  context.skip(problem);
}

/** The path of the first of these programs that is on PATH. */
export function needProgram(context: Skippable, ...names: string[]): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const path = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isExecutable);
  needTool(context, path ? undefined : `${names.join(' or ')} is not on PATH`);
  return path as string;
}

export async function needNative(context: Skippable): Promise<void> {
  needTool(context, await nativeProblem());
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
