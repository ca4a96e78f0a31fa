/** A binary heap of nodes, with the least key on top. */
class Heap {
  entries = [];

  push(key, node) {
    const { entries } = this;
    let place = entries.length;
    for (; place > 0 && entries[(place - 1) >> 1].key > key; place = (place - 1) >> 1) {
      entries[place] = entries[(place - 1) >> 1];
    }
    entries[place] = { key, node };
  }

  pop() {
    const { entries } = this;
    const [top, last] = [entries[0], entries.pop()];
    if (entries.length === 0) return top?.node;
    let place = 0;
    for (let child = 1; child < entries.length; place = child, child = 2 * child + 1) {
      if (child + 1 < entries.length && entries[child + 1].key < entries[child].key) child++;
      if (entries[child].key >= last.key) break;
      entries[place] = entries[child];
    }
    entries[place] = last;
    return top.node;
  }
}

const MOVES = [-1, 0, 1]
  .flatMap((across) => [-1, 0, 1].map((up) => ({ across, up, logLength: Math.log(Math.hypot(across, up)) })))
  .filter(({ across, up }) => across !== 0 || up !== 0);

function logAdd(first, second) {
  const [low, high] = first < second ? [first, second] : [second, first];
  return low === -Infinity || low < high - 40 ? high : high + Math.log1p(Math.exp(low - high));
}

/**
 * Dijkstra's path of king's moves over a grid, as a list of [column, row], with the least sum of cost times length.
 * Costs are logarithms, because they span thousands of decades. A cell that costs Infinity is never entered.
 */
export function cheapestPath({ columns, rows, logCost, start, end }) {
  const cellOf = (node) => [node % columns, Math.floor(node / columns)];
  const [first, last] = [start, end].map(([column, row]) => column + row * columns);
  const costs = new Float64Array(columns * rows).map((_, node) => logCost(...cellOf(node)));
  const totals = new Float64Array(costs.length).fill(Infinity);
  const [previous, settled] = [new Int32Array(costs.length), new Uint8Array(costs.length)];
  const heap = new Heap();
  totals[first] = -Infinity;
  for (let node = first; node !== last; node = heap.pop()) {
    if (node === undefined) throw new Error('no path joins the ends of the contour');
    if (settled[node]) continue;
    settled[node] = 1;
    const [column, row] = cellOf(node);
    for (const { across, up, logLength } of MOVES) {
      if (column + across < 0 || column + across >= columns || row + up < 0 || row + up >= rows) continue;
      const next = node + across + up * columns;
      if (settled[next] || !(costs[next] < Infinity)) continue;
      const total = logAdd(totals[node], logAdd(costs[node], costs[next]) + logLength);
      if (total >= totals[next]) continue;
      totals[next] = total;
      previous[next] = node;
      heap.push(total, next);
    }
  }
  const path = [last];
  while (path.at(-1) !== first) path.push(previous[path.at(-1)]);
  return path.reverse().map(cellOf);
}
