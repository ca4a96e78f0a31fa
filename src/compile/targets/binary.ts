/** A built program. It is plain data, and may be posted to a worker thread. */
export type Binary = WasmBinary | NativeBinary;

export interface WasmBinary {
  engine: 'wasm';
  lanes: number;
  module: WebAssembly.Module;
}

export interface NativeBinary {
  engine: 'native';
  lanes: number;
  /** The shared library itself, so that a run does not depend on what later happens to the cache. */
  library: Uint8Array;
  /** Folders from which the library may be loaded, in order of preference. */
  folders: string[];
  /** The number of parameters of each exported procedure. */
  exports: Record<string, number>;
}

/** A program with a memory of its own, zeroed at first. Byte 0 of each view is address 0. */
export interface Instance {
  doubles: Float64Array;
  ints: Int32Array;
  procedures: Record<string, (...operands: number[]) => void>;
}

/** The name of an exported procedure in a shared library. */
export function symbolOf(name: string): string {
  return `thimble_${name}`;
}
