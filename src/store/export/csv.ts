import { variableNames } from '../../model/layout';
import type { Spool } from './spool';
import { partNames, shareOf, type Table } from './table';

/** RFC 4180. No cell starts with a name of the user's, so a spreadsheet takes none for a formula. */
function quoted(cell: string): string {
  return /^[\w[\]]+$/.test(cell) ? cell : `"${cell.replaceAll('"', '""')}"`;
}

/** A heading, and a line for each sample. */
export async function* csv(table: Table, spool: Spool): AsyncGenerator<string | Uint8Array> {
  const columns = (prefix: string): string[] =>
    partNames(
      table.observables,
      (name, part, index) => `${prefix}_${name}${index === undefined ? '' : `[${index}]`}_${part}`,
    );
  const heading = [
    'chain',
    'sample',
    'tau',
    'weight_re',
    'weight_im',
    ...columns('reweighted'),
    ...columns('unweighted'),
    ...columns('improved'),
    ...variableNames(table.variables),
  ];
  yield `${heading.map(quoted).join(',')}\n`;
  for await (const block of table.blocks()) {
    const arrays = [
      block.tau,
      block.weight,
      block.reweighted,
      block.unweighted,
      block.improved,
      block.configurations,
    ].filter(({ length }) => length > 0);
    const lines = block.indices.map(
      (index, sample) =>
        `${block.chain},${index},${arrays.map((numbers) => shareOf(numbers, block, sample).join()).join()}\n`,
    );
    spool.append(block.chain, lines.join(''));
  }
  for (const chain of table.lengths.keys()) yield* spool.take(chain);
}
