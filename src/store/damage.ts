import type { Warning } from '../diagnose/warnings';
import type { RecordFile } from './records';

/** A stretch of a file that fails its checksums, or that is missing. Each record is one sample of every chain. */
export interface Damage {
  file: string;
  offset: number;
  bytes: number;
  firstRecord: number;
  records: number;
}

const PLACES_SHOWN = 5;

/** Adds a record to a list, in which neighbours make one stretch. */
export function noteDamage(
  damage: Damage[],
  { path, recordBytes }: Pick<RecordFile, 'path' | 'recordBytes'>,
  record: number,
): void {
  const last = damage.findLast(({ file }) => file === path);
  if (last && last.firstRecord + last.records === record) {
    last.records++;
    last.bytes += recordBytes;
  } else damage.push({ file: path, offset: record * recordBytes, bytes: recordBytes, firstRecord: record, records: 1 });
}

/** One warning for each damaged file. */
export function damageWarnings(damage: readonly Damage[], chains: number): Warning[] {
  return [...new Set(damage.map(({ file }) => file))].map((file) => {
    const stretches = damage.filter((stretch) => stretch.file === file);
    const places = stretches.slice(0, PLACES_SHOWN).map(({ offset, bytes }) => `${offset} to ${offset + bytes - 1}`);
    const more = stretches.length > PLACES_SHOWN ? ` and ${stretches.length - PLACES_SHOWN} more places` : '';
    const lost = chains * stretches.reduce((sum, { records }) => sum + records, 0);
    return {
      code: 'damaged-file',
      message: `${file} is damaged or cut off in bytes ${places.join(', ')}${more}. ${lost} samples were left out, and the rest is sound.`,
    };
  });
}
