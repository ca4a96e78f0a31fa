import { createHash } from 'node:crypto';
import type { Executor } from '../sampler/jobs';
import type { Recorder } from './recorder';

function keyOf(inputs: unknown): string {
  const hash = createHash('sha256');
  const text = JSON.stringify(inputs, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return value.byteLength;
  });
  return hash.update(text).digest('hex');
}

/** An executor for warm-up: it can be interrupted between jobs, and it does no job that the recorder remembers. */
export function journalled(
  executor: Executor,
  recorder: Recorder | undefined,
  signal: AbortSignal | undefined,
): Executor {
  return {
    async run(compiled, sampler, job, chains) {
      signal?.throwIfAborted();
      if (!recorder) return executor.run(compiled, sampler, job, chains);
      const key = keyOf([compiled.binary.engine, compiled.binary.lanes, sampler, job, chains]);
      const known = recorder.recall(key);
      if (known) return known;
      const result = await executor.run(compiled, sampler, job, chains);
      recorder.remember(key, result);
      return result;
    },
  };
}
