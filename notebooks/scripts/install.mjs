// Sets up the TypeScript kernel for this user's Jupyter.
import { spawnSync } from 'node:child_process';
import process from 'node:process';
import { fail, installPackages, withKernel } from './kernel.mjs';

installPackages();
const { error, status } = withKernel((_, folder) =>
  spawnSync('jupyter', ['kernelspec', 'install', '--user', folder], { stdio: 'inherit' }),
);
if (error) fail('jupyter is not on PATH: install Jupyter (pip install jupyterlab), and run this again');
if (status !== 0) fail('Jupyter did not register the kernel');
process.stdout.write('The kernel is ready. Open the notebooks with: jupyter lab notebooks\n');
