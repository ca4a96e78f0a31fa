import { displayPath } from './blame';
import type { AnyModel } from './model';

export interface ModelSource {
  /** Absolute. */
  path: string;
  /** Decoded, with line feeds as line ends. */
  text: string;
  builtIn: boolean;
}

// Keyed by the action, so that a copy of a model with other observables still has its source.
const sources = new WeakMap<object, ModelSource>();

export function rememberSource(model: AnyModel, source: ModelSource): void {
  sources.set(model.action, source);
}

/** The file that a model was loaded from, if it was. */
export function sourceOf(model: AnyModel): ModelSource | undefined {
  return sources.get(model.action);
}

/** How a message names a model. */
export function placeOf(model: AnyModel): string {
  const source = sourceOf(model);
  return source && !source.builtIn ? displayPath(source.path) : model.name;
}
