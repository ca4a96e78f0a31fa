import { expect } from 'vitest';

/** The words in a plot, as a reader sees them. */
export function wordsIn(svg: string): string[] {
  const entities: Record<string, string> = { lt: '<', gt: '>', quot: '"', '#39': "'", amp: '&' };
  const texts = [...svg.matchAll(/<text[^>]*>([^<]*)<\/text>/g)];
  return texts.map(([, text]) => text.replace(/&([#\w]+);/g, (_, name: string) => entities[name]));
}

export function expectPlot(svg: string, ...labels: string[]): void {
  expect(svg).toMatch(/^<svg [^]*<\/svg>$/);
  expect(svg).not.toMatch(/NaN|Infinity|undefined|null/);
  expect(wordsIn(svg)).toEqual(expect.arrayContaining(labels));
}

/** The ends of each error bar, in pixels. */
export function errorBarsIn(svg: string): { x: number; top: number; bottom: number }[] {
  const paths = [...svg.matchAll(/<path d="([^"]*)"[^>]*stroke-width="1.1"/g)];
  return paths
    .flatMap(([, path]) => [...path.matchAll(/M([\d.]+) ([\d.]+)L\1 ([\d.]+)/g)])
    .map(([, x, bottom, top]) => ({ x: Number(x), top: Number(top), bottom: Number(bottom) }));
}
