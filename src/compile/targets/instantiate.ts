import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../errors';
import { type Binary, type Instance, type NativeBinary, symbolOf, type WasmBinary } from './binary';
import { withoutStopping } from './stop-worker';

export type { Binary, Instance } from './binary';

const PAGE_BYTES = 65_536;
const ALIGNMENT = 64;

type NativeFunction = (memory: bigint, ...operands: number[]) => void;

/** What is used of koffi. It is optional, so that the package must compile without its types. */
interface Koffi {
  load(path: string): { func(name: string, result: string, parameters: string[]): NativeFunction };
  address(buffer: ArrayBuffer): bigint;
}

export function loadKoffi(): Koffi {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- optional, and wanted only by the native engine
  return require('koffi') as Koffi;
}

/**
 * Gives a binary `bytes` of zeroed memory. Nothing needs freeing: the garbage collector takes it all.
 * A worker that calls this must be ended by `stopWorker`.
 */
export function instantiate(binary: Binary, bytes: number): Instance {
  const rounded = Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
  if (binary.engine === 'wasm') return instantiateWasm(binary, rounded);
  return withoutStopping(() => instantiateNative(binary, rounded));
}

function views(buffer: ArrayBuffer, start: number, bytes: number): Omit<Instance, 'procedures'> {
  return { doubles: new Float64Array(buffer, start, bytes / 8), ints: new Int32Array(buffer, start, bytes / 4) };
}

function allocate<Memory>(bytes: number, make: () => Memory): Memory {
  try {
    return make();
  } catch (cause) {
    const megabytes = Math.ceil(bytes / 2 ** 20);
    throw new RunError(`cannot get ${megabytes} MB of memory for the kernel: ${(cause as Error).message}`, { cause });
  }
}

function instantiateWasm({ module }: WasmBinary, bytes: number): Instance {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = allocate(bytes, () => new WebAssembly.Memory({ initial: pages, maximum: pages }));
  const { exports } = new WebAssembly.Instance(module, { kernel: { memory } });
  return { ...views(memory.buffer, 0, bytes), procedures: { ...exports } as Instance['procedures'] };
}

function instantiateNative(binary: NativeBinary, bytes: number): Instance {
  const buffer = allocate(bytes, () => new ArrayBuffer(bytes + ALIGNMENT));
  const address = loadKoffi().address(buffer);
  const padding = -address & BigInt(ALIGNMENT - 1);
  const procedures: Instance['procedures'] = {};
  for (const [name, call] of functionsOf(binary)) {
    // A bare address is the cheapest thing to pass, but does not keep the memory alive; the property does.
    procedures[name] = Object.assign(call.bind(undefined, address + padding), { buffer });
  }
  return { ...views(buffer, Number(padding), bytes), procedures };
}

const loaded = new WeakMap<NativeBinary, [string, NativeFunction][]>();

function functionsOf(binary: NativeBinary): [string, NativeFunction][] {
  let functions = loaded.get(binary);
  if (!functions) {
    const library = loadLibrary(binary);
    functions = Object.entries(binary.exports).map(([name, parameterCount]) => [
      name,
      library.func(symbolOf(name), 'void', ['void *', ...Array<string>(parameterCount).fill('int')]),
    ]);
    loaded.set(binary, functions);
  }
  return functions;
}

/**
 * Loads a private copy. Code mapped from the cache would fault if another node of a cluster replaced or evicted the
 * entry. There is more than one folder to try, since a file system may be mounted so that nothing on it can run.
 */
function loadLibrary({ library, folders }: NativeBinary): ReturnType<Koffi['load']> {
  let cause: unknown;
  for (const parent of folders) {
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(parent, 'thimble-load-'));
      const path = join(folder, 'kernel.so');
      writeFileSync(path, library, { mode: 0o700 });
      return loadKoffi().load(path);
    } catch (error) {
      cause = error;
    } finally {
      if (folder) removeQuietly(folder);
    }
  }
  throw new RunError(`cannot load the native kernel: ${(cause as Error).message}`, { cause });
}

function removeQuietly(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // NFS keeps a file that is in use. The cache's pruning takes the folder later.
  }
}
