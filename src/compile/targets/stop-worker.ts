/**
 * koffi, in versions 2 and 3 alike, aborts the whole process if a worker is terminated while it loads a library.
 * Calling into a loaded one is safe. So each worker has a lock, which it holds while loading and which is taken to
 * stop it. Workers inherit the locks from the thread that starts them.
 */
import { setTimeout as delay } from 'node:timers/promises';
import { getEnvironmentData, isMainThread, setEnvironmentData, threadId, type Worker } from 'node:worker_threads';

const KEY = 'thimble-hmc loading locks';
/** Threads that share a lock merely wait for each other. */
const LOCK_COUNT = 1024;

const locks =
  (getEnvironmentData(KEY) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(4 * LOCK_COUNT));
setEnvironmentData(KEY, locks);

function tryLock(index: number): boolean {
  return Atomics.compareExchange(locks, index, 0, 1) === 0;
}

function unlock(index: number): void {
  Atomics.store(locks, index, 0);
  Atomics.notify(locks, index);
}

/** Does work during which `stopWorker` will not terminate this thread. */
export function withoutStopping<Result>(work: () => Result): Result {
  if (isMainThread) return work();
  const index = threadId % LOCK_COUNT;
  while (!tryLock(index)) Atomics.wait(locks, index, 1);
  try {
    return work();
  } finally {
    unlock(index);
  }
}

/** Use this, and not `terminate`, on a worker that may instantiate a native binary. */
export async function stopWorker(worker: Worker): Promise<void> {
  const index = worker.threadId % LOCK_COUNT;
  // The id turns negative once the worker has ended.
  while (worker.threadId >= 0) {
    if (tryLock(index)) {
      await worker.terminate().finally(() => unlock(index));
      return;
    }
    await delay(1);
  }
}
