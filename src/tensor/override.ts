/** Properties to set on an object for a while. */
export type Override = [target: object, properties: Record<PropertyKey, unknown>];

/** Runs `body` with the properties set, and then puts back what was there, even on a throw. */
export function withOverrides<R>(overrides: Override[], body: () => R): R {
  const undo: (() => void)[] = [];
  try {
    for (const [target, properties] of overrides) {
      for (const key of Reflect.ownKeys(properties)) {
        const before = Object.getOwnPropertyDescriptor(target, key);
        const enumerable = before?.enumerable ?? false;
        Object.defineProperty(target, key, { value: properties[key], writable: true, configurable: true, enumerable });
        undo.push(() => (before ? Object.defineProperty(target, key, before) : Reflect.deleteProperty(target, key)));
      }
    }
    return body();
  } finally {
    for (const step of undo.reverse()) step();
  }
}
