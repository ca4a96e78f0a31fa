import { printable } from '../report/table';

export interface OutputFlags {
  json?: boolean;
}

const writeStdout = process.stdout.write.bind(process.stdout);

/** Sends whatever else is written to stdout, such as a model's `console.log`, to stderr. */
export function reserveStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Resolves once all of the text has left the process. A reader that has gone away, as `head` does, is no error. */
export function printText(text: string): Promise<void> {
  return new Promise((resolve, reject) =>
    writeStdout(text, (error?: NodeJS.ErrnoException | null) =>
      !error || error.code === 'EPIPE' ? resolve() : reject(error),
    ),
  );
}

/** Prints a command's outcome: as JSON with --json, and otherwise as `format` lays it out. */
export function print<Value>({ json }: OutputFlags, value: Value, format: (value: Value) => string): Promise<void> {
  return printText(`${json ? jsonText(value) : format(value).split('\n').map(printable).join('\n')}\n`);
}

/** `JSON.stringify` escapes only the ASCII control characters, and terminals obey others too. */
function jsonText(value: unknown): string {
  return printable(JSON.stringify(value));
}

/** One line on stderr. */
export function printNote(message: string): void {
  process.stderr.write(`thimble: ${printable(message.trim().replace(/\s*\n\s*/g, ' '))}\n`);
}
