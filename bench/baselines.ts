import { spawnSync } from 'node:child_process';
import { isAbsolute, join } from 'node:path';

/** What a baseline prints: its time per chain, and two numbers that show which force it computed. */
export interface Baseline {
  nsPerForce: number;
  force0: number;
  tauForce: number;
}

const SOURCES = join(__dirname, 'baselines');

function succeeds([program, ...flags]: string[]): boolean {
  return spawnSync(program, flags, { stdio: 'ignore' }).status === 0;
}

function output([program, ...flags]: string[], variables: Record<string, string> = {}): string {
  const { status, stdout, stderr } = spawnSync(program, flags, {
    encoding: 'utf8',
    env: { ...process.env, ...variables },
  });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return stdout;
}

function compilerCommand(): string[] {
  return process.env.CC?.trim().split(/\s+/) ?? ['cc'];
}

/** The program, built at its compiler's best. Nothing where there is no compiler. */
function buildC(source: string, flags: string[], folder: string): string | undefined {
  const compiler = compilerCommand();
  if (!succeeds([...compiler, '--version'])) return undefined;
  const program = join(folder, 'baseline');
  const target = process.arch === 'x64' ? '-march=native' : '-mcpu=native';
  output([...compiler, '-O3', target, join(SOURCES, source), ...flags, '-o', program]);
  return program;
}

/** The force that was derived by hand. */
export function runC(size: number, lanes: number, folder: string): Baseline | undefined {
  const program = buildC('quartic_force.c', [`-DN=${size}`, `-DLANES=${lanes}`], folder);
  return program && JSON.parse(output([program]));
}

/** Complex Langevin for the Bose gas: each mean with its error, and the processor's seconds. */
export function runLangevin(
  { size, dims, mu, step, time }: Record<'size' | 'dims' | 'mu' | 'step' | 'time', number>,
  folder: string,
): { density: number[]; seconds: number } | undefined {
  const program = buildC('bose_langevin.c', ['-ffast-math', `-DSIZE=${size}`, `-DDIMS=${dims}`, '-lm'], folder);
  return program && JSON.parse(output([program, ...[mu, step, time].map(String)]));
}

/** Nanoseconds for LAPACK to factorise thirring-2d's matrix and solve, and the gradient in the first angle. */
export function runLapack(
  length: number,
  folder: string,
): { oneColumn: number; allColumns: number; gradient0: number } | undefined {
  const found = spawnSync(compilerCommand()[0], ['-print-file-name=liblapack.so'], { encoding: 'utf8' });
  if (!isAbsolute(found.stdout?.trim() ?? '')) return undefined;
  const program = buildC('thirring_lapack.c', [`-DLENGTH=${length}`, '-llapack', '-lm'], folder);
  return program && JSON.parse(output([program], { OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' }));
}

/** A Python that has PyTorch, if there is one. */
export function findTorch(): string | undefined {
  return ['python3', '/usr/bin/python3'].find((python) => succeeds([python, '-c', 'import torch']));
}

/** The batch is large enough to hide the interpreter, and small enough to stay in cache. */
export function runTorch(python: string, size: number): Baseline {
  const chains = Math.ceil(16_384 / size);
  return JSON.parse(output([python, join(SOURCES, 'quartic_force_torch.py'), String(size), String(chains)]));
}
