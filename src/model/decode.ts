import { isUtf8 } from 'node:buffer';
import { errorAt } from './blame';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

const MARKS: [Encoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

function encodingOf(bytes: Buffer): Encoding {
  const marked = MARKS.find(([, mark]) => mark.every((byte, i) => bytes[i] === byte));
  if (marked) return marked[0];
  // A program starts with an ASCII character, so the zeros around that give its width and byte order.
  if (bytes[0] === 0) return bytes[1] === 0 ? 'utf-32be' : 'utf-16be';
  if (bytes[1] === 0) return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  const points = Array.from({ length: bytes.length / 4 }, (_, i) =>
    littleEndian ? bytes.readUInt32LE(4 * i) : bytes.readUInt32BE(4 * i),
  );
  return points.map((point) => (point > 0x10ffff ? '\0' : String.fromCodePoint(point))).join('');
}

/** A source file's text, with line feeds as line ends. `guessed` says that its code page is unknown. */
export function decodeSource(bytes: Buffer, place: string): { text: string; guessed: boolean } {
  const encoding = encodingOf(bytes);
  const decoded = encoding.startsWith('utf-32')
    ? decodeUtf32(bytes, encoding === 'utf-32le')
    : new TextDecoder(encoding).decode(bytes);
  if (decoded.includes('\0')) throw errorAt(place, 'this is not a text file');
  const text = decoded
    .replace(/^\uFEFF+/, '')
    .replace(/\r*\n|\r/g, '\n')
    // eslint-disable-next-line no-control-regex -- Ctrl-Z ends files that DOS tools wrote.
    .replace(/\x1a\s*$/, '');
  return { text, guessed: encoding === 'windows-1252' };
}
