import type { SingleBar } from 'cli-progress';
import { printable } from '../report/table';
import type { Progress } from '../run/options';
import { formatEstimate } from '../stats/format';
import { entriesOf, isVector } from '../stats/results';

const BAR_WIDTH = 16;
/** The length and the step time of the block that goes to and fro while the end cannot be foreseen. */
const SHUTTLE = { width: 3, milliseconds: 120 };

/** `label` says which part of a longer job this is. */
export type ShowProgress = (progress: Progress, label?: string) => void;

function barOf(fraction: number | undefined, milliseconds: number): string {
  if (fraction) return '█'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  const room = BAR_WIDTH - SHUTTLE.width;
  const place = room - Math.abs((Math.floor(milliseconds / SHUTTLE.milliseconds) % (2 * room)) - room);
  return ('░'.repeat(place) + '▒'.repeat(SHUTTLE.width)).padEnd(BAR_WIDTH, '░');
}

function clock(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  const sixtieths = (count: number): string => String(Math.floor(count) % 60).padStart(2, '0');
  const minutes =
    seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${sixtieths(seconds / 60)}`;
  return `${minutes}:${sixtieths(seconds)}`;
}

export function progressLine(
  { stage, detail, fraction, estimates }: Progress,
  milliseconds: number,
  label?: string,
): string {
  const [first] = Object.entries(estimates?.observables ?? {}).map(([name, estimate]) => {
    const [{ value, error }] = entriesOf(estimate);
    return `${name}${isVector(estimate) ? '[0]' : ''} = ${formatEstimate(value, error)}`;
  });
  const share = fraction ? `${Math.floor(100 * fraction)}%`.padStart(4) : undefined;
  const doing = stage === 'sampling' ? detail : `${stage}: ${detail}`;
  const parts = [barOf(fraction, milliseconds), share, clock(milliseconds), label, first, doing];
  return printable(parts.filter(Boolean).join('  '));
}

/**
 * Shows a bar on stderr while `work` runs, if stderr is a terminal, and clears it afterwards. Otherwise `work` gets
 * nothing to tell, and need not stop to look at its samples.
 */
export async function withProgress<Value>(work: (show?: ShowProgress) => Promise<Value>): Promise<Value> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work();
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- `work` must start before this function yields
  const bars = require('cli-progress') as { SingleBar: typeof SingleBar };
  let latest: Parameters<ShowProgress> | undefined;
  const bar = new bars.SingleBar({
    stream: process.stderr,
    clearOnComplete: true,
    // The line is cut here. The library would switch the terminal's wrapping off, which a kill leaves that way.
    linewrap: true,
    format: () =>
      (latest ? progressLine(latest[0], performance.now(), latest[1]) : '').slice(
        0,
        (process.stderr.columns || 80) - 1,
      ),
  });
  try {
    return await work((...news) => {
      const isFirst = !latest;
      latest = news;
      if (isFirst) bar.start(1, 0);
      else bar.update(0);
    });
  } finally {
    bar.stop();
  }
}
