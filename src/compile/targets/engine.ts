import type loadWabt from 'wabt';
import type { Program } from '../code';
import type { Binary, WasmBinary } from './binary';
import { emitWasm, WASM_LANES } from './emit-wasm';
import { buildNative, workingCompiler } from './native';

export type { Binary } from './binary';

export type Engine = 'wasm' | 'native';

/** How many chains one vector holds. For the native engine, this rejects where `nativeProblem` finds one. */
export async function lanesOf(engine: Engine): Promise<number> {
  return engine === 'wasm' ? WASM_LANES : (await workingCompiler()).lanes;
}

/** Why the native engine cannot work here, in one line, or nothing if it can. */
export function nativeProblem(): Promise<string | undefined> {
  return workingCompiler().then(
    () => undefined,
    (error: Error) => error.message.split('\n')[0],
  );
}

export async function build(program: Program, engine: Engine): Promise<Binary> {
  return engine === 'wasm' ? buildWasm(program) : buildNative(program, await workingCompiler());
}

let assembler: ReturnType<typeof loadWabt> | undefined;

async function buildWasm(program: Program): Promise<WasmBinary> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- slow to load, and a native run has no use for it
  assembler ??= (require('wabt') as typeof loadWabt)();
  const parsed = (await assembler).parseWat('kernel.wat', emitWasm(program));
  try {
    const module = await WebAssembly.compile(new Uint8Array(parsed.toBinary({}).buffer));
    return { engine: 'wasm', lanes: program.lanes, module };
  } finally {
    parsed.destroy();
  }
}
