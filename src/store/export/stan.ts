import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { partNames, plainName, shareOf, type Table, withPlainNames } from './table';

/**
 * A folder with a CmdStan CSV file for each chain, as arviz/data/io_cmdstan.py reads them. ArviZ knows no weights, so
 * the only variables are the reweighted ones. It needs chains of one length, so all are cut to the shortest.
 * Returns the number of samples written.
 */
export async function writeStan(table: Table, folder: string): Promise<number> {
  const { result, observables, lengths } = table;
  const chains = [...lengths.keys()].filter((chain) => lengths[chain] > 0);
  const draws = chains.reduce((least, chain) => Math.min(least, lengths[chain]), Infinity);
  const pathOf = (chain: number): string =>
    join(folder, `chain-${String(chain).padStart(String(lengths.length).length, '0')}.csv`);
  // A name that ends in two underscores is a statistic of the sampler, and a dot starts an index, from 1.
  const variables = partNames(
    withPlainNames(observables),
    (name, part, index) => `reweighted_${name}_${part}${index === undefined ? '' : `.${index + 1}`}`,
  );
  mkdirSync(folder);
  for (const chain of chains) {
    const comments = [
      'Written by thimble-hmc. The mean of a variable and its error are those of the reweighted estimate.',
      'Its spread and quantiles describe no posterior.',
      `model = ${plainName(result.model)}`,
      'method = sample',
      `num_samples = ${draws}`,
      'num_warmup = 0',
      'save_warmup = 0',
      'thin = 1',
      `id = ${chain + 1}`,
    ];
    const heading = ['lp__', 'tau__', 'weight_re__', 'weight_im__', ...variables].join();
    writeFileSync(pathOf(chain), `${comments.map((comment) => `# ${comment}\n`).join('')}${heading}\n`);
  }
  const left = lengths.map(() => draws);
  for await (const block of table.blocks()) {
    const lines = block.indices.slice(0, left[block.chain]).map((_, sample) => {
      const rest = [block.tau, block.weight, block.reweighted].map((numbers) => shareOf(numbers, block, sample).join());
      return `${-block.action[sample]},${rest.join()}\n`;
    });
    left[block.chain] -= lines.length;
    if (lines.length > 0) appendFileSync(pathOf(block.chain), lines.join(''));
  }
  return draws * chains.length;
}
