// A worker thread that keeps a lock file's time fresh, however long the main thread computes.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';

const { path, text, milliseconds } = workerData as { path: string; text: string; milliseconds: number };

setInterval(() => {
  try {
    const file = openSync(path, 'r+');
    try {
      // A write is stamped by the file server's clock, which all hosts share. It puts back the byte that is there.
      if (readFileSync(file, 'utf8') === text) writeSync(file, text[0], 0);
    } finally {
      closeSync(file);
    }
  } catch {
    // The writer itself finds out if its lock or its disk is gone.
  }
}, milliseconds);
