import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { analyze, formatEstimate, loadModel, type Model, report, sample, scan } from '../../src/index';
import { thimble } from '../cli/process';
import { expectRefusal, QUICK, scalar, SETTINGS, SOURCE, workspace } from '../store/support';
import { needProgram } from '../support/tools';

const { modelFile, fresh, write } = workspace();
const BRIEF = { ...QUICK, trajectories: 200 };
let model: Model;

beforeAll(async () => {
  model = await loadModel(modelFile);
});

async function pageOf(dir: string, options = {}): Promise<string> {
  const page = readFileSync((await report(dir, { saddles: false, ...options })).out, 'utf8');
  expect(page).not.toMatch(/NaN|Infinity|undefined/);
  return page;
}

function titlesIn(page: string): string[] {
  return [...page.matchAll(/role="img"><title>([^<]*)/g)].map(([, title]) => title);
}

test('in Chromium it leads with the result and the verdict, fetches nothing, and keeps names as text', async (context) => {
  const executablePath = needProgram(context, 'chromium', 'chromium-browser', 'google-chrome');
  const name = '<script>alert(1)</script>';
  const source = SOURCE.replace("'tilted'", `'${name}'`).replace('position:', `'<img src=x>':`);
  const out = fresh();
  const result = await sample(await loadModel(write('named.ts', source)), { ...QUICK, trajectories: 2000, out });
  const { code, stdout } = await thimble(['report', out, '--json']);
  expect({ code, ...JSON.parse(stdout) }).toEqual({
    code: 0,
    out: join(out, 'report.html'),
    reliable: true,
    notes: [],
  });

  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage({ viewport: { width: 1000, height: 600 } });
    const [complaints, requests]: string[][] = [[], []];
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('request', (request) => requests.push(request.url()));
    const address = pathToFileURL(join(out, 'report.html')).href;
    await page.goto(address);

    expect(await page.textContent('h1')).toBe(name);
    const { value, error } = scalar(result, '<img src=x>');
    const firstRow = await page.locator('.estimates tbody tr').first().locator('td').allTextContents();
    expect(firstRow).toEqual(['<img src=x>', formatEstimate(value, error)]);
    expect(await page.textContent('.verdict')).toContain('Reliable: the run passed every check');
    expect((await page.locator('.verdict').boundingBox())?.y).toBeLessThan(500);
    expect(await page.locator('h2').allTextContents()).toContain('Saddles');
    expect(await page.locator('figure > svg').count()).toBe(9);
    expect(await page.locator('svg text').allTextContents()).toContain('<img src=x>, by window of τ');
    expect(await page.locator('script, img').count()).toBe(0);
    expect({ complaints, requests }).toEqual({ complaints: [], requests: [address] });
  } finally {
    await browser.close();
  }
});

test('an unreliable run at τ = 0 says why before any plot', async () => {
  const out = fresh();
  const settings = {
    ...SETTINGS,
    tau: [0, 0] as [number, number],
    flowSteps: 0,
    starts: [{ position: [0, 0], tau: 0 }],
  };
  const { warnings } = await sample(model, { ...QUICK, settings, trajectories: 8, out });
  const page = await pageOf(out);
  expect(page.slice(0, page.indexOf('<svg'))).toMatch(new RegExp(`Not reliable[^]*${warnings[0].code}[^]*none, τ = 0`));
  expect(titlesIn(page)).toContain('The history of Re S');
});

test('without weights, it shows nothing that needs them', async () => {
  const out = fresh();
  await sample(model, { ...BRIEF, jacobian: false, out });
  const page = await pageOf(out);
  expect(page).toMatch(/no estimate[^]*weights-missing/);
  expect(titlesIn(page)).toEqual([
    'The samples in the complex plane',
    'The distribution of the flow time',
    'The history of τ',
    'Autocorrelation',
  ]);
});

test('without its model, it leaves out the complex plane and says so', async () => {
  const [out, file] = [fresh(), write('edited.ts', SOURCE)];
  await sample(await loadModel(file), { ...BRIEF, out });
  writeFileSync(file, 'export default (');
  for (const options of [{}, { model: false }]) {
    const page = await pageOf(out, options);
    expect(page).toContain('left out, since they need the model');
    expect(titlesIn(page)).toHaveLength(8);
  }
  expect(titlesIn(await pageOf(out, { model }))).toHaveLength(9);
  await expectRefusal(report(out, { model: file }), 'edited.ts');
});

test('a folder of shards is merged, even if one was tuned differently', async () => {
  const dir = fresh();
  for (const shard of [0, 1, 2]) {
    const settings = { ...SETTINGS, flowSteps: shard === 0 ? 4 : 3 };
    await sample(model, { ...BRIEF, settings, shard, out: join(dir, `shard-${shard}`) });
  }
  const { value, error } = scalar(await analyze(dir));
  const page = await pageOf(dir);
  expect(page).toContain(formatEstimate(value, error));
  expect(page).toMatch(/the plots are of [^,]*shard-1, [^,]*shard-2\./);
});

test('a scan has a row for each run, and a plot for each observable', async () => {
  const out = fresh();
  const results = await scan(model, { ...BRIEF, over: { name: 'a', values: [0.5, 1] }, out });
  const page = await pageOf(out);
  for (const { value, error } of results.map((result) => scalar(result)))
    expect(page).toContain(`>${formatEstimate(value, error)}<`);
  expect(titlesIn(page)).toEqual(['position against a', 'squares[0] against a']);
});

test('it overwrites nothing but a report, and refuses bad input in one line', async () => {
  const out = fresh();
  await sample(model, { ...QUICK, trajectories: 10, out });
  const manifest = readFileSync(join(out, 'manifest.json'), 'utf8');
  await expectRefusal(report(out, { out: join(out, 'manifest.json') }), 'exists and is not a report');
  expect(readFileSync(join(out, 'manifest.json'), 'utf8')).toBe(manifest);
  await expectRefusal(report(out, { out }), 'is not a file');
  await expectRefusal(report(out, { out: join(fresh(), 'page.html'), model: false }), 'cannot write');
  await expectRefusal(report(fresh()), 'there is no folder');
  await expectRefusal(report(out, { output: 'page.html' } as never), 'there is no option "output"');
});
