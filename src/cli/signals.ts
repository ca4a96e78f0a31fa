import { printNote } from './output';

const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 } as const;
type SignalName = keyof typeof EXIT_CODES;

/** Under npx, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MILLISECONDS = 250;

/** A signal ended the work before there was a result. The exit code is already set. */
export class Interruption extends Error {
  override readonly name = 'Interruption';
}

/**
 * Runs work that ends early on SIGINT or SIGTERM, and sets the exit code if one came. A second signal exits at once.
 * Load the model first: a listener cannot run during synchronous code, so until `work` first yields, signals keep
 * their default effect, and a model that loops for ever can still be stopped.
 */
export async function interruptible<Value>(work: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const interrupt = (name: SignalName): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      process.exitCode = EXIT_CODES[name];
      controller.abort(new Interruption('interrupted during warm-up, so there is no result yet'));
    } else if (performance.now() > firstAt + ECHO_MILLISECONDS) {
      if (process.stderr.isTTY) process.stderr.write('\n');
      printNote('interrupted again, so stopping at once');
      // `process.exit` would wait for a worker that is busy in native code.
      process.removeAllListeners(name);
      process.kill(process.pid, name);
    }
  };
  const pending = work(controller.signal);
  // The listeners stay, so that an echo cannot cut off the result while it is printed.
  for (const name of Object.keys(EXIT_CODES)) process.on(name, interrupt);
  return pending;
}
