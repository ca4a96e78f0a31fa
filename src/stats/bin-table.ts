import type { ChainRecord } from './chain-record';

export interface TableChain {
  record: ChainRecord;
  data: Float64Array;
  bins: number;
  /** Brings this chain's weights to the common scale. */
  factor: number;
}

/** One series of every chain that has samples, at a common bin size and a common scale of the weights. */
export interface BinTable {
  chains: TableChain[];
  width: number;
  binSize: number;
  /** The samples of all chains. */
  samples: number;
  /** Room for the two parts of a fluctuation, a value per bin. Every analysis overwrites it. */
  scratch: [Float64Array[], Float64Array[]];
}

export function binTable(records: readonly ChainRecord[], series: 'fine' | 'coarse'): BinTable {
  const filled = records.filter(({ length }) => length > 0);
  const binSize = filled.reduce((most, record) => Math.max(most, record[series].binSize), 1);
  const logScale = filled.reduce((most, record) => Math.max(most, record.logScale), -Infinity);
  const chains = filled.map((record) => ({
    record,
    data: record[series].at(binSize),
    bins: Math.ceil(record.length / binSize),
    factor: record.logScale === -Infinity ? 0 : Math.exp(record.logScale - logScale),
  }));
  const allocate = (): Float64Array[] => {
    const storage = new Float64Array(chains.reduce((sum, { bins }) => sum + bins, 0));
    let start = 0;
    return chains.map(({ bins }) => storage.subarray(start, (start += bins)));
  };
  return {
    chains,
    width: filled[0]?.[series].width ?? 0,
    binSize,
    samples: filled.reduce((sum, { length }) => sum + length, 0),
    scratch: [allocate(), allocate()],
  };
}

/** Summing in runs of this length keeps the rounding of a million terms near that of a thousand. */
const RUN_LENGTH = 1024;

/** The sum of a weighted column over all bins, and the sum of its absolute values. */
export function columnSums({ chains, width }: BinTable, column: number): [total: number, size: number] {
  let total = 0;
  let size = 0;
  for (const { data, factor } of chains) {
    for (let index = column; index < data.length;) {
      const end = Math.min(index + RUN_LENGTH * width, data.length);
      let sum = 0;
      let absolute = 0;
      for (; index < end; index += width) {
        sum += data[index];
        absolute += Math.abs(data[index]);
      }
      total += factor * sum;
      size += factor * absolute;
    }
  }
  return [total, size];
}
