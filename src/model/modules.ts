import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { blame, displayPath, errorAt, placeInSource, registerScript } from './blame';
import { decodeSource } from './decode';
import { IMPORT_META, transpile } from './transpile';

export const EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

export const BUILT_IN_FOLDER = resolve(__dirname, '../../models');

export interface LoadedFile {
  exports: unknown;
  text: string;
}

const requireHere = createRequire(__filename);
const BUILT_IN_PREFIX = 'thimble-hmc/models/';
const TENSORFLOW = /^@tensorflow\/tfjs(-core|-node|-node-gpu)?$/;

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file that a relative import means. As in TypeScript, './helper.js' may stand for helper.ts. */
function findImport(base: string): string | undefined {
  const completions = [...EXTENSIONS, '.json'].flatMap((extension) => [
    base + extension,
    join(base, `index${extension}`),
  ]);
  return [base, base.replace(/\.([cm]?)js$/, '.$1ts'), ...completions].find(isFile);
}

/** This package. Most of it is slow to load, and is left until a model asks for more than it is written with. */
function ownPackage(): object {
  const authoring = requireHere('../authoring') as object;
  const partWith = (name: string | symbol): object => (name in authoring ? authoring : requireHere('../index'));
  return new Proxy(
    {},
    {
      get: (_, name) => Reflect.get(partWith(name), name),
      has: (_, name) => name in partWith(name),
      ownKeys: () => Object.keys(requireHere('../index')),
      getOwnPropertyDescriptor: (_, name) =>
        name in partWith(name)
          ? { value: Reflect.get(partWith(name), name), enumerable: true, configurable: true }
          : undefined,
    },
  );
}

function importFrom(importer: string, name: string, loaded: Map<string, LoadedFile>): unknown {
  if (name === 'thimble-hmc') return ownPackage();
  if (TENSORFLOW.test(name)) {
    const tf = requireHere('@tensorflow/tfjs');
    return { __esModule: true, ...tf, default: tf };
  }
  // Built-in models import their longer parts by this prefix, so that a copy of one runs from any folder.
  const target = name.startsWith(BUILT_IN_PREFIX) ? join(BUILT_IN_FOLDER, name.slice(BUILT_IN_PREFIX.length)) : name;
  if (target.startsWith('.') || isAbsolute(target)) {
    const path = findImport(resolve(dirname(importer), target));
    if (!path) throw new Error(`cannot find the file '${name}'`);
    if ([...EXTENSIONS, '.json'].includes(extname(path).toLowerCase())) return loadFile(path, loaded).exports;
  }
  const requireThere = createRequire(importer);
  try {
    requireThere.resolve(name);
  } catch {
    throw new Error(`cannot find the package '${name}': install it next to the model`);
  }
  return requireThere(name);
}

/** Compiles CommonJS. What only the JavaScript engine objects to, such as a name declared twice, shows up here. */
function compileModule(code: string, script: string, names: string[]): (...values: unknown[]) => void {
  try {
    // The inner function lets an ES module declare a __dirname of its own.
    return compileFunction(`(function () {\n${code}\n}).call(exports)`, names, {
      filename: script,
      lineOffset: -1,
    }) as () => void;
  } catch (error) {
    const { message, stack = '' } = error as Error;
    const [heading, , carets = ''] = stack.split('\n');
    const place = placeInSource(script, Number(heading.split(':').at(-1)), Math.max(carets.indexOf('^'), 0) + 1);
    const cause = message.startsWith('await is') ? 'a model file cannot use await at its top level' : message;
    throw errorAt(place, `syntax error: ${cause}`, error);
  }
}

/**
 * Runs a file of the user's, and those that it imports, afresh. Node's own loaders would not do: they cache for good,
 * read UTF-8 only, obey the nearest package.json, and look for this package next to the file.
 */
export function loadFile(given: string, loaded = new Map<string, LoadedFile>()): LoadedFile {
  const place = displayPath(given);
  const path = blame(place, () => realpathSync(given));
  const known = loaded.get(path);
  if (known) return known;
  const bytes = blame(place, () => readFileSync(path));
  const { text, guessed } = decodeSource(bytes, place);
  if (extname(path).toLowerCase() === '.json') return { exports: blame(place, () => JSON.parse(text)), text };

  const { code, map, key } = transpile(text, path);
  const script = `${path}?${key.slice(0, 8)}`;
  registerScript(script, path, map);
  // In a comment a misread letter does no harm. In a name or a string it would.
  const doubtful = guessed ? code.search(/[\u0080-\uffff]/) : -1;
  if (doubtful >= 0) {
    const lines = code.slice(0, doubtful + 1).split('\n');
    const where = placeInSource(script, lines.length, lines[lines.length - 1].length);
    throw errorAt(
      where,
      `the file is in an unknown code page, so '${code[doubtful]}' may be misread: save it as UTF-8`,
    );
  }

  const module: LoadedFile = { exports: {}, text };
  loaded.set(path, module);
  const scope = {
    module,
    exports: module.exports,
    require: (name: string) => importFrom(path, name, loaded),
    __filename: path,
    __dirname: dirname(path),
    [IMPORT_META]: { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) },
  };
  const run = compileModule(code, script, Object.keys(scope));
  blame(place, () => run(...Object.values(scope)));
  return module;
}
