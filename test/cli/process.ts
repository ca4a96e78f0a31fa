import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const MAIN = resolve(__dirname, '../../dist/cli/main.js');

export interface Ending {
  /** As a shell reports it: 128 and the signal's number for a process that was killed. */
  code: number;
  stdout: string;
  stderr: string;
}

export function ending(child: ChildProcessWithoutNullStreams): Promise<Ending> {
  const text = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (chunk: string) => (text.stdout += chunk));
  child.stderr.setEncoding('utf8').on('data', (chunk: string) => (text.stderr += chunk));
  return new Promise((done, fail) => {
    child.on('error', fail);
    child.on('close', (code, signal) =>
      done({ code: code ?? 128 + constants.signals[signal as NodeJS.Signals], ...text }),
    );
  });
}

export function start(words: string[], cwd?: string): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [MAIN, ...words], { cwd });
}

/** Runs the command in a process of its own. */
export function thimble(words: string[], cwd?: string): Promise<Ending> {
  return ending(start(words, cwd));
}

/** A folder that lasts as long as the test file, and a way to put files in it. */
export function scratchFolder(): { folder: string; write(name: string, content: string | Buffer): string } {
  const folder = mkdtempSync(join(tmpdir(), 'thimble-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return {
    folder,
    write(name, content) {
      writeFileSync(join(folder, name), content);
      return join(folder, name);
    },
  };
}

/** S = (z − i a)²/2, whose ⟨z⟩ is i a. `extra` adds to the model's fields, or replaces some. */
export function gaussianSource(extra = ''): string {
  return `import * as tf from '@tensorflow/tfjs';
import { complex, defineModel } from 'thimble-hmc';

export default defineModel({
  name: 'gaussian',
  params: { a: 0.5 },
  size: () => 1,
  action: (z: tf.Tensor, { a }) => tf.sum(z.sub(complex(0, a)).square()).div(2),
  observables: { position: (z) => z.sum() },
  exact: ({ a }) => ({ position: [0, a] }),
  ...{ ${extra} },
});
`;
}
