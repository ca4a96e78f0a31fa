import { readFileSync } from 'node:fs';
import { URL } from 'node:url';
import { declaredSurface } from './declared.mjs';
import { commandSurface, exportedSurface, jsonSurface } from './observed.mjs';

/** The parts of what programs can rely on. Each gives its facts as lines, for the build in a folder. */
export const PARTS = { exports: exportedSurface, types: declaredSurface, commands: commandSurface, json: jsonSurface };

export const snapshotOf = (part) => new URL(`snapshot/${part}.txt`, import.meta.url);

export const released = (part) => readFileSync(snapshotOf(part), 'utf8').split(/\r?\n/).filter(Boolean);

/** What a program hands in. A field that such a type newly requires is one that released programs lack. */
const INPUT =
  /^(command|value \w+\(|type (\w*Options|Model|HandDerivatives|ScanAxis|Choices|Limits|Execution|StoredSettings)\b)/;

/** The ways in which `present` would break a program that was written against `before`. */
export function breaches(before, present) {
  const [old, now] = [new Set(before), new Set(present)];
  const isDemand = (line) => line.endsWith(' is required');
  const isInput = (line) => INPUT.test(line) && !line.includes('()');
  // Within something new, anything may be required.
  const isInReleased = (line) => {
    const owner = line.replace(/(\.\w+|\(\d+\)| --\S+| argument \d+) is required$/, '');
    return before.some((known) => known.startsWith(owner) && /^\W/.test(known.slice(owner.length)));
  };
  // An input may become optional. Settings are a result too, whose fields programs read.
  const mayGo = (line) => isDemand(line) && isInput(line) && !line.startsWith('type StoredSettings');
  return [
    ...before.filter((line) => !now.has(line) && !mayGo(line)).map((line) => `gone: ${line}`),
    ...present
      .filter((line) => !old.has(line) && isDemand(line) && isInput(line) && isInReleased(line))
      .map((line) => `new demand: ${line}`),
  ];
}
