import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { RunError } from '../../errors';

const PROBE_TIMEOUT_MS = 20_000;

/** The system's C compiler, set up for this machine. */
export interface Compiler {
  /** The program, and then its flags. */
  command: string[];
  lanes: number;
  /** All that a library depends on beside its source: the command, the compiler's version and the processor. */
  identity: string;
}

class MissingProgram extends RunError {}

function run([program, ...flags]: string[], options: { timeout?: number; env?: NodeJS.ProcessEnv }): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = execFile(program, flags, { ...options, maxBuffer: 2 ** 24 }, (error, output, complaints) => {
      if (!error) return resolve(output);
      if (error.code === 'ENOENT') return reject(new MissingProgram(`the C compiler ${program} was not found`));
      const lines = complaints.split('\n').filter((line) => line.trim());
      const cause = lines.find((line) => /error/i.test(line)) ?? lines[0] ?? `status ${error.code ?? error.signal}`;
      reject(new RunError(`the C compiler ${program} failed: ${cause.trim()}`));
    });
    child.stdin?.end();
  });
}

/** $CC if it is set, and otherwise the first of the usual names that works. */
export async function findCompiler(): Promise<Compiler> {
  // As for make, $CC may hold several words, such as "ccache gcc". No shell sees them.
  const chosen = process.env.CC?.trim();
  if (chosen) return probe(chosen.split(/\s+/));
  let failure: unknown;
  for (const name of ['cc', 'gcc', 'clang']) {
    try {
      return await probe([name]);
    } catch (error) {
      if (!(error instanceof MissingProgram)) failure ??= error;
    }
  }
  throw failure ?? new RunError('no C compiler was found: install gcc or clang, or set CC');
}

/** The predefined macros tell the compiler's make and version, and which instructions it will use here. */
async function probe(program: string[]): Promise<Compiler> {
  const ask = async (target: string[]): Promise<{ target: string[]; macros: string }> => ({
    target,
    macros: await run([...program, ...target, '-dM', '-E', '-x', 'c', '-'], { timeout: PROBE_TIMEOUT_MS }),
  });
  // A compiler that is older than the processor may refuse to name it.
  const { target, macros } = await ask([process.arch === 'x64' ? '-march=native' : '-mcpu=native']).catch(() =>
    ask([]),
  );
  const has = (macro: string): boolean => macros.includes(`#define ${macro} `);
  if (!has('__GNUC__')) throw new RunError(`the C compiler ${program[0]} is not compatible with GCC or Clang`);
  const lanes = has('__AVX512F__') ? 8 : has('__AVX__') ? 4 : 2;
  const version = Number(/#define __GNUC__ (\d+)/.exec(macros)?.[1]);
  const command = [
    ...program,
    ...target,
    ...(lanes === 8 && (has('__clang__') || version >= 8) ? ['-mprefer-vector-width=512'] : []),
    ...(has('__clang__') ? ['-O1'] : gccOptimisation(version)),
    ...['-ffp-contract=fast', '-fno-math-errno', '-fno-strict-aliasing', '-fno-stack-protector', '-w', '-pipe'],
    // The kernel calls no library, and linking none saves time. macOS insists on its own.
    ...['-fPIC', '-shared', ...(process.platform === 'darwin' ? [] : ['-nostdlib'])],
  ];
  const identity = JSON.stringify([command, macros.split('\n').sort(), process.platform, cpus()[0]?.model]);
  return { command, lanes, identity };
}

/**
 * The loops come already simplified, so that -O2 adds time and no speed. But GCC fuses multiplications and additions
 * only among its "expensive" optimisations. Tuned for an AMD processor, it loads a value again for each use rather
 * than keep it in a register, and matrix products run a third slower there than when tuned for Skylake.
 *
 * GCC 12 may rewrite a loop's addresses with a null base, take that for a null dereference, conclude that the
 * procedure writes nothing, and drop the calls to it. Keeping null checks prevents that.
 */
function gccOptimisation(version: number): string[] {
  const tuning = process.arch === 'x64' && version >= 6 ? ['-mtune=skylake-avx512'] : [];
  return ['-O1', '-fexpensive-optimizations', ...tuning, '-fno-delete-null-pointer-checks', '-fno-ipa-pure-const'];
}

/** Builds a shared library in a private folder inside the first of `folders` that allows one. */
export async function compile({ command }: Compiler, source: string, folders: string[]): Promise<Uint8Array> {
  const folder = await makeFolder(folders);
  try {
    const [input, output] = [join(folder, 'kernel.c'), join(folder, 'kernel.so')];
    await writeFile(input, source);
    await run([...command, input, '-o', output], { env: { ...process.env, TMPDIR: folder } });
    return await readFile(output);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function makeFolder([parent, ...others]: string[]): Promise<string> {
  try {
    return await mkdtemp(join(parent, 'thimble-build-'));
  } catch (cause) {
    if (others.length > 0) return makeFolder(others);
    throw new RunError(`there is no folder in which to compile: ${(cause as Error).message}`, { cause });
  }
}
