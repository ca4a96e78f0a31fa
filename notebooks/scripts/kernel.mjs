import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import process from 'node:process';
import { fileURLToPath } from 'node:url';

export const NOTEBOOKS = dirname(dirname(fileURLToPath(import.meta.url)));
const TSLAB = join(NOTEBOOKS, 'node_modules', 'tslab', 'bin', 'tslab');
const PACKAGE = join(NOTEBOOKS, 'node_modules', 'thimble-hmc');

export function fail(message) {
  process.stderr.write(`notebooks: ${message}\n`);
  process.exit(1);
}

export function isInstalled() {
  return existsSync(TSLAB) && existsSync(PACKAGE);
}

/** Installs tslab, and lets a cell import this checkout by its package name, as a user's notebook would. */
export function installPackages() {
  const options = { cwd: NOTEBOOKS, stdio: 'inherit', shell: process.platform === 'win32' };
  if (spawnSync('npm', ['ci', '--no-audit', '--no-fund'], options).status !== 0) fail('tslab could not be installed');
  symlinkSync(process.platform === 'win32' ? dirname(NOTEBOOKS) : join('..', '..'), PACKAGE, 'junction');
}

/** Lends `use` a temporary Jupyter data folder, and the folder in it that describes the kernel. */
export function withKernel(use) {
  const data = mkdtempSync(join(tmpdir(), 'thimble-kernel-'));
  const folder = join(data, 'kernels', 'tslab');
  // With Node's own path, the kernel starts even where Jupyter's PATH lacks a version manager's Node.
  const argv = [process.execPath, TSLAB, 'kernel', '--config-path', '{connection_file}'];
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'kernel.json'),
      JSON.stringify({ argv, display_name: 'TypeScript', language: 'typescript' }),
    );
    return use(data, folder);
  } finally {
    rmSync(data, { recursive: true, force: true });
  }
}
