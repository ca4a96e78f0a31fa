import { closeSync, constants, fdatasyncSync, fstatSync, ftruncateSync, openSync } from 'node:fs';
import { endianness } from 'node:os';
import { InputError } from '../errors';
import { attempt, bytesOf, checksum, CHECKSUM_BYTES, readFully, writeFully } from './files';

export type RecordState = 'sound' | 'damaged' | 'blank' | 'missing';

/** Consecutive records, as they lie in the file. */
export interface Records {
  states: RecordState[];
  /** The numbers of the k-th of them. */
  payload(k: number): Float64Array;
}

/**
 * A file of records of one size: the record's number, its doubles, and a checksum of both. So damage costs only the
 * records that it touches, and the bytes do not depend on how a run was cut into rounds, or resumed.
 */
export class RecordFile {
  readonly recordBytes: number;
  private readonly file: number;
  private readonly stride: number;
  private buffer = new Float64Array(0);

  constructor(
    readonly path: string,
    readonly doubles: number,
    mode: 'read' | 'write',
  ) {
    if (endianness() !== 'LE') throw new InputError('stored runs need a little-endian machine');
    this.stride = doubles + 2;
    this.recordBytes = 8 * this.stride;
    const flags = mode === 'read' ? constants.O_RDONLY : constants.O_RDWR | constants.O_CREAT;
    this.file = attempt(`${mode} ${path}`, () => openSync(path, flags));
  }

  /** Whole records in the file. */
  get length(): number {
    return Math.floor(fstatSync(this.file).size / this.recordBytes);
  }

  /** The payloads are valid until the next read or write. */
  read(first: number, count: number): Records {
    const numbers = this.room(count);
    const bytes = bytesOf(numbers);
    const present = attempt(`read ${this.path}`, () => readFully(this.file, bytes, first * this.recordBytes));
    const states = Array.from({ length: count }, (_, k): RecordState => {
      const [start, end] = [k * this.recordBytes, (k + 1) * this.recordBytes];
      if (end > present) return 'missing';
      const matches =
        checksum(bytes.subarray(start, end - CHECKSUM_BYTES)).compare(bytes, end - CHECKSUM_BYTES, end) === 0;
      if (matches && numbers[k * this.stride] === first + k) return 'sound';
      return bytes.subarray(start, end).some((byte) => byte !== 0) ? 'damaged' : 'blank';
    });
    return { states, payload: (k) => numbers.subarray(k * this.stride + 1, (k + 1) * this.stride - 1) };
  }

  write(first: number, count: number, fill: (payload: Float64Array, k: number) => void): void {
    const numbers = this.room(count);
    const bytes = bytesOf(numbers);
    for (let k = 0; k < count; k++) {
      numbers[k * this.stride] = first + k;
      fill(numbers.subarray(k * this.stride + 1, (k + 1) * this.stride - 1), k);
      const end = (k + 1) * this.recordBytes - CHECKSUM_BYTES;
      bytes.set(checksum(bytes.subarray(k * this.recordBytes, end)), end);
    }
    writeFully(this.file, bytes, first * this.recordBytes);
  }

  resize(length: number): void {
    ftruncateSync(this.file, length * this.recordBytes);
  }

  sync(): void {
    fdatasyncSync(this.file);
  }

  close(): void {
    closeSync(this.file);
  }

  private room(count: number): Float64Array {
    if (this.buffer.length < count * this.stride) this.buffer = new Float64Array(count * this.stride);
    return this.buffer.subarray(0, count * this.stride);
  }
}
