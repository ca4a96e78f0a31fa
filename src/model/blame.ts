import type { SourceMap } from 'node:module';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../errors';

const OWN_CODE = dirname(__dirname) + sep;
const LIBRARIES = /node_modules[\\/](@tensorflow|ts-node|typescript|@cspotcode)[\\/]/;
const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|\/|[A-Za-z]:\\|\\\\).*):(\d+):(\d+)\)?$/;

/** Errors that already say where they arose. */
const placed = new WeakSet<object>();

/** The files that were transpiled, by the name that each one's code has in a stack trace. */
const scripts = new Map<string, { path: string; map: () => SourceMap }>();

export function registerScript(name: string, path: string, map: () => SourceMap): void {
  scripts.set(name, { path, map });
}

/** `file:line` in the user's own text, for a position in running code. Both count from 1. */
export function placeInSource(script: string, line: number, column: number): string {
  const { path, map } = scripts.get(script) ?? { path: script };
  const entry = map?.().findEntry(line - 1, column - 1);
  return `${displayPath(path)}:${entry && 'originalLine' in entry ? entry.originalLine + 1 : line}`;
}

/** A path as the user would type it. */
export function displayPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') || isAbsolute(near) ? path : near;
}

/** An error whose message starts with the place, as in `model.ts:12: cause`. */
export function errorAt(place: string, message: string, cause?: unknown): InputError {
  const error = new InputError(`${place}: ${message.replace(/\s*\n\s*/g, ' ')}`, { cause });
  placed.add(error);
  return error;
}

/** The innermost line of the user's own code on an error's stack, short of the call that `blame` made. */
export function userLine(error: unknown): string | undefined {
  for (const line of String((error as Error | undefined)?.stack).split('\n')) {
    const frame = FRAME.exec(line);
    if (!frame) continue;
    const path = frame[1].startsWith('file:') ? fileURLToPath(frame[1]) : frame[1];
    if (path === __filename) return undefined;
    if (!path.startsWith(OWN_CODE) && !LIBRARIES.test(path))
      return placeInSource(path, Number(frame[2]), Number(frame[3]));
  }
  return undefined;
}

/** Runs the user's code. A failure becomes an `InputError` at the user's line, or else at `place`. */
export function blame<R>(place: string, body: () => R, explain = (cause: string): string => cause): R {
  try {
    return body();
  } catch (error) {
    if (placed.has(error as object)) throw error;
    const cause = String((error as Error | undefined)?.message ?? error);
    throw errorAt(userLine(error) ?? place, explain(cause), error);
  }
}
