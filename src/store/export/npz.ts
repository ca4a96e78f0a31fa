import { Zip, ZipPassThrough } from 'fflate';
import { InputError } from '../../errors';
import { entriesIn } from '../../model/layout';
import { bytesOf } from '../files';
import type { Spool } from './spool';
import { type Block, shareOf, type Table, withPlainNames } from './table';

/** A zip file without the 64-bit extension ends at 4 GiB. The rest is room for headers. */
const LARGEST_BYTES = 2 ** 32 - 2 ** 24;

const ITEM_BYTES = { '<i8': 8, '<f8': 8, '<c16': 16 } as const;

interface NumPyArray {
  name: string;
  type: keyof typeof ITEM_BYTES;
  /** After the first axis, which runs over the samples. */
  shape?: number[];
  of(block: Block): ArrayBufferView;
}

/** So many of each sample's numbers, from the `first`. */
function columnsOf(all: Float64Array, block: Block, first: number, count: number): Float64Array {
  const numbers = new Float64Array(block.indices.length * count);
  for (const sample of block.indices.keys()) {
    numbers.set(shareOf(all, block, sample).subarray(first, first + count), sample * count);
  }
  return numbers;
}

function arraysOf({ observables, variables }: Table): NumPyArray[] {
  const arrays: NumPyArray[] = [
    { name: 'chain', type: '<i8', of: ({ chain, indices }) => new BigInt64Array(indices.length).fill(BigInt(chain)) },
    { name: 'sample', type: '<i8', of: ({ indices }) => BigInt64Array.from(indices, BigInt) },
    { name: 'tau', type: '<f8', of: ({ tau }) => tau },
    { name: 'weight', type: '<c16', of: ({ weight }) => weight },
  ];
  let next = 0;
  for (const { name, length } of withPlainNames(observables)) {
    const [first, doubles] = [next, 2 * (length ?? 1)];
    next += doubles;
    for (const kind of ['reweighted', 'unweighted', 'improved'] as const) {
      const of = (block: Block): Float64Array => columnsOf(block[kind], block, first, doubles);
      arrays.push({ name: `${kind}_${name}`, type: '<c16', shape: length === undefined ? [] : [length], of });
    }
  }
  let variable = 0;
  for (const { name, shape } of variables) {
    const [first, count] = [variable, entriesIn({ shape })];
    variable += count;
    arrays.push({ name, type: '<f8', shape, of: (block) => columnsOf(block.configurations, block, first, count) });
  }
  return arrays;
}

/** Version 1.0 of numpy/lib/format.py: a magic string, a length, and a Python dictionary padded to 64 bytes. */
function header({ type, shape = [] }: NumPyArray, samples: number): Buffer {
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${samples}, ${shape.join(', ')}), }`;
  const bytes = Buffer.alloc(64 * Math.ceil((fields.length + 11) / 64), ' ');
  bytes.write(`\x93NUMPY\x01\x00\x00\x00${fields}`, 'latin1');
  bytes.writeUInt16LE(bytes.length - 10, 8);
  bytes.write('\n', bytes.length - 1);
  return bytes;
}

/** A zip file of .npy arrays, as `numpy.savez` writes. Doubles hardly compress, so they are stored as they are. */
export async function* npz(table: Table, spool: Spool): AsyncGenerator<Uint8Array> {
  const arrays = arraysOf(table);
  const sampleBytes = arrays.reduce((sum, { type, shape = [] }) => sum + ITEM_BYTES[type] * entriesIn({ shape }), 0);
  const bytes = sampleBytes * table.lengths.reduce((sum, length) => sum + length, 0);
  if (bytes > LARGEST_BYTES) {
    throw new InputError(
      `the .npz would take ${(bytes / 2 ** 30).toFixed(1)} GiB, past the limit of 4: ` +
        `thin the samples with --every, or export shards singly`,
    );
  }
  let samples = 0;
  for await (const block of table.blocks()) {
    arrays.forEach((array, which) => spool.append(`${which}-${block.chain}`, bytesOf(array.of(block))));
    samples += block.indices.length;
  }
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  for (const [which, array] of arrays.entries()) {
    // A fixed date makes the file a function of the samples alone.
    const member = Object.assign(new ZipPassThrough(`${array.name}.npy`), { mtime: new Date(1980, 0, 2) });
    zip.add(member);
    member.push(header(array, samples));
    for (const chain of table.lengths.keys()) {
      for await (const chunk of spool.take(`${which}-${chain}`)) {
        member.push(chunk);
        yield* ready.splice(0);
      }
    }
    member.push(new Uint8Array(), true);
  }
  zip.end();
  yield* ready;
}
