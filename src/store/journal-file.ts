import { closeSync, constants, fdatasyncSync, fstatSync, ftruncateSync, openSync } from 'node:fs';
import type { JobResult } from '../sampler/jobs';
import { bytesOf, checksum, CHECKSUM_BYTES, doublesOf, readFully, writeFully } from './files';

/** The lengths of an entry's text and of its doubles, in bytes, each as a double. */
const HEADER_BYTES = 16;

/** The results of warm-up's jobs, in order. It only saves time: whatever is wrong in it is dropped, and done again. */
export class JournalFile {
  private readonly file: number;
  private position = 0;
  private length: number;

  constructor(path: string) {
    this.file = openSync(path, constants.O_RDWR | constants.O_CREAT);
    this.length = fstatSync(this.file).size;
  }

  /** The next entry, if it is sound and has this key. Otherwise it and all after it are dropped. */
  recall(key: string): JobResult | undefined {
    if (this.position === this.length) return undefined;
    const entry = this.next();
    if (entry?.key === key) {
      this.position += entry.bytes;
      return entry.result;
    }
    ftruncateSync(this.file, this.position);
    this.length = this.position;
    return undefined;
  }

  remember(key: string, result: JobResult): void {
    const arrays: Uint8Array[] = [];
    const text = Buffer.from(
      JSON.stringify({ key, result }, (_, value: unknown) => {
        // JSON would lose NaN, the infinities and −0.
        const isLost = typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0));
        if (!isLost && !ArrayBuffer.isView(value)) return value;
        const doubles = isLost ? Float64Array.of(value) : (value as Float64Array);
        arrays.push(bytesOf(doubles));
        return { doubles: isLost ? 'one' : doubles.length };
      }),
    );
    const header = Float64Array.of(
      text.length,
      arrays.reduce((sum, { length }) => sum + length, 0),
    );
    const body = Buffer.concat([bytesOf(header), text, ...arrays]);
    for (const part of [body, checksum(body)]) {
      writeFully(this.file, part, this.position);
      this.position += part.length;
    }
    this.length = this.position;
  }

  sync(): void {
    fdatasyncSync(this.file);
  }

  close(): void {
    closeSync(this.file);
  }

  private next(): { key: string; result: JobResult; bytes: number } | undefined {
    const header = new Float64Array(2);
    readFully(this.file, bytesOf(header), this.position);
    const end = HEADER_BYTES + header[0] + header[1];
    const bytes = end + CHECKSUM_BYTES;
    if (!header.every((count) => Number.isInteger(count) && count >= 0) || this.position + bytes > this.length)
      return undefined;
    const entry = Buffer.allocUnsafe(bytes);
    readFully(this.file, entry, this.position);
    if (!checksum(entry.subarray(0, end)).equals(entry.subarray(end))) return undefined;
    let at = HEADER_BYTES + header[0];
    const { key, result } = JSON.parse(entry.toString('utf8', HEADER_BYTES, at), (_, value) => {
      const count: number | 'one' | undefined = value?.doubles;
      if (count === undefined) return value;
      const doubles = doublesOf(entry.subarray(at, (at += 8 * (count === 'one' ? 1 : count))));
      return count === 'one' ? doubles[0] : doubles;
    });
    return { key, result, bytes };
  }
}
