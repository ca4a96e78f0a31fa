// Executes notebooks under Jupyter and tslab, and fails on any error.
//   node execute.mjs [--write] [FILE…]
// --write stores the new outputs. The default is every notebook of the project.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import process from 'node:process';
import { fail, installPackages, isInstalled, NOTEBOOKS, withKernel } from './kernel.mjs';

/** A cell that takes this many seconds has hung. */
const TIMEOUT = 600;

const words = process.argv.slice(2);
const given = words.filter((word) => word !== '--write');
const unknown = given.find((file) => !existsSync(file));
if (unknown) fail(`${unknown} is neither --write nor a file`);
const all = readdirSync(NOTEBOOKS).filter((file) => file.endsWith('.ipynb'));
if (!isInstalled()) installPackages();

for (const path of given.length > 0 ? given.map((file) => resolve(file)) : all.map((file) => join(NOTEBOOKS, file))) {
  const began = Date.now();
  const notebook = execute(path);
  const problem = problemIn(notebook);
  if (problem) fail(`${basename(path)}, ${problem}`);
  if (words.includes('--write')) writeFileSync(path, `${JSON.stringify(tidied(notebook), null, 1)}\n`);
  process.stdout.write(`${basename(path)}: ran in ${((Date.now() - began) / 1000).toFixed(0)} s\n`);
}

function execute(path) {
  // tslab puts an error's text on stderr, where Jupyter's own report of the failure would not show it.
  const flags = [
    '--to=notebook',
    '--execute',
    '--allow-errors',
    '--stdout',
    `--ExecutePreprocessor.timeout=${TIMEOUT}`,
  ];
  const { error, status, stdout, stderr } = withKernel((data) =>
    spawnSync('jupyter', ['nbconvert', ...flags, path], {
      env: { ...process.env, JUPYTER_PATH: data },
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    }),
  );
  if (error) fail(error.code === 'ENOENT' ? 'jupyter is not on PATH: install Jupyter and nbconvert' : error.message);
  if (status !== 0) fail(`Jupyter could not execute ${basename(path)}:\n${stderr}`);
  return JSON.parse(stdout);
}

function problemIn({ cells }) {
  for (const [index, { outputs = [] }] of cells.entries()) {
    const errors = outputs.filter((output) => output.output_type === 'error' || output.name === 'stderr');
    const texts = errors.flatMap(({ text, traceback }) => text ?? traceback);
    if (errors.length > 0) return `cell ${index + 1}:\n${texts.join('')}`;
  }
}

/** Numbers the cells, which tslab leaves undone, takes out the times, and joins text that arrived in pieces. */
function tidied(notebook) {
  for (const [index, cell] of notebook.cells.filter(({ outputs }) => outputs).entries()) {
    cell.execution_count = index + 1;
    delete cell.metadata.execution;
    cell.outputs = cell.outputs.reduce((outputs, output) => {
      const last = outputs.at(-1);
      if (last?.name === 'stdout' && output.name === 'stdout') last.text = [last.text, output.text].flat();
      else outputs.push(output);
      return outputs;
    }, []);
  }
  return notebook;
}
