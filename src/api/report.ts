import { statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors';
import { exploreStored } from '../report/explore/stored';
import { runPage, scanPage, SIGNATURE } from '../report/html/page';
import { conform, type Entries, optionsOf, word } from '../schema';
import { attempt, readFully, replaceFile, withFile } from '../store/files';
import { readPlan } from '../store/plan';
import { analyzeScan } from './analyze';
import { type ExploreRunOptions, STORED_ENTRIES } from './explore';

export interface ReportOptions extends ExploreRunOptions {
  /** The file to write. The default is report.html in the folder itself. Only an earlier report is overwritten. */
  out?: string;
}

export interface ReportResult {
  out: string;
  /** For a scan, whether every run is. */
  reliable: boolean;
  /** What the page had to leave out, and why. */
  notes: string[];
}

/** Writes one self-contained HTML page on a stored run, a folder of shards, or a scan. */
export async function report(dir: string, options: ReportOptions = {}): Promise<ReportResult> {
  conform(optionsOf({ ...STORED_ENTRIES, out: word() } satisfies Entries<ReportOptions>), options);
  const scan = readPlan(dir)?.over;
  const { out = join(dir, 'report.html'), signal } = options;
  refuseToOverwrite(out);
  const write = (page: string): void => attempt(`write ${out}`, () => replaceFile(out, page));
  if (scan) {
    const results = await analyzeScan(dir, { signal });
    write(scanPage(results, scan.name));
    return { out, reliable: results.every(({ reliable }) => reliable), notes: [] };
  }
  const exploration = await exploreStored(dir, options);
  write(runPage(exploration));
  return { out, reliable: exploration.result.reliable, notes: exploration.notes };
}

function refuseToOverwrite(path: string): void {
  const found = attempt(`write ${path}`, () => statSync(path, { throwIfNoEntry: false }));
  if (!found) return;
  if (!found.isFile()) throw new InputError(`${path} is not a file: name one, such as report.html`);
  const beginning = Buffer.alloc(SIGNATURE.length);
  attempt(`read ${path}`, () => withFile(path, 'r', (file) => readFully(file, beginning, 0)));
  if (found.size > 0 && beginning.toString() !== SIGNATURE) {
    throw new InputError(`${path} exists and is not a report, so it is not overwritten: name another file`);
  }
}
