import type { Result } from '../../run/result';
import type { Exploration } from '../explore/exploration';
import { fieldsText } from '../fields-text';
import { type Exhibit, galleryOf, scanGalleryOf } from '../plots/gallery';
import { formatScan } from '../scan-text';
import { formatParams } from '../table';
import { formatResult } from '../text';
import { Markup, markup } from './markup';
import { resultSection, saddlesSection, scanSection } from './sections';

/** How a page begins, by which an earlier report is told from a file that must not be overwritten. */
export const SIGNATURE = '<!doctype html>\n<!-- A report of thimble-hmc -->';

/** The page may fetch nothing and run nothing, whatever a name in it holds. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

const STYLE = new Markup(`
:root { color-scheme: light dark; --ink: #1f2328; --faint: #59636e; --rule: #d1d9e0; --ground: #fff; --shade: #f6f8fa; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6edf3; --faint: #9198a1; --rule: #3d444d; --ground: #0d1117; --shade: #151b23; }
}
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--ground); overflow-wrap: anywhere;
  max-width: 1240px; margin: 0 auto; padding: 1.5rem 1.2rem 3rem; }
h1 { margin: 0; }
h2 { font-size: 1.2rem; margin: 2rem 0 0.6rem; }
header p { margin: 0 0 1rem; }
header p, figcaption, th, .note { color: var(--faint); }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
th { font-size: 0.85rem; font-weight: 500; border-bottom: 1px solid var(--rule); }
th, td { padding: 0.2rem 2rem 0.2rem 0; }
.estimates td { font-size: 1.2rem; }
.estimates td:nth-child(2) { font-weight: 600; }
.verdict, pre { background: var(--shade); }
.verdict ul { margin: 0.4rem 0; }
.verdict code { font-weight: 600; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr)); gap: 1.5rem; }
figure { margin: 0; break-inside: avoid; }
figure svg { display: block; box-sizing: border-box; width: 100%; height: auto; border: 1px solid var(--rule); border-radius: 6px; }
figcaption { font-size: 0.9rem; margin-top: 0.4rem; }
pre { font-size: 0.85rem; padding: 1rem; border-radius: 6px; overflow-x: auto; }
summary { cursor: pointer; }
`);

function page(
  { model, params, fields }: Pick<Result, 'model' | 'params' | 'fields'>,
  body: Markup,
  text: string,
): string {
  return markup`${new Markup(SIGNATURE)}
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${model}: thimble-hmc report</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${model}</h1><p>${formatParams(params)}</p>${fields && markup`<p>Fields: ${fieldsText(fields)}</p>`}</header>
<main>
${body}
<h2>In full</h2>
<pre>${text.split('\n').map((line) => markup`${line}\n`)}</pre>
</main>
</body>
</html>
`.text;
}

function gallery(exhibits: Exhibit[]): Markup {
  const figures = exhibits.map(
    ({ svg, caption }) => markup`<figure>${new Markup(svg)}<figcaption>${caption}</figcaption></figure>\n`,
  );
  return markup`<h2>Plots</h2>\n<div class="plots">${figures}</div>`;
}

/** One self-contained page, which leads with the result and the verdict. */
export function runPage(exploration: Exploration): string {
  const { result, saddles, notes } = exploration;
  const body = markup`${resultSection(result)}
${notes.map((note) => markup`<p class="note">${note}</p>`)}
${saddles && markup`<h2>Saddles</h2>${saddlesSection(saddles, result.fields)}`}
${gallery(galleryOf(exploration))}`;
  return page(result, body, formatResult(result));
}

export function scanPage(results: readonly Result[], name: string): string {
  const [{ model, params }] = results;
  const fixed = Object.fromEntries(Object.entries(params).filter(([other]) => other !== name));
  const body = markup`${scanSection(results, name)}${gallery(scanGalleryOf(results, name))}`;
  return page({ model, params: fixed }, body, formatScan(results, name));
}
