/** For each row of a square matrix, the columns that may be nonzero. Absent where the matrix is dense. */
export type Pattern = number[][] | undefined;

export function positionsOf(order: Int32Array): Int32Array {
  const positions = new Int32Array(order.length);
  order.forEach((variable, position) => (positions[variable] = position));
  return positions;
}

export function halfWidthOf(pattern: Pattern, order: Int32Array): number {
  if (!pattern) return order.length - 1;
  const positions = positionsOf(order);
  let width = 0;
  pattern.forEach((row, i) => row.forEach((j) => (width = Math.max(width, Math.abs(positions[i] - positions[j])))));
  return width;
}

/** An order of the variables that keeps a symmetric pattern near the diagonal: Cuthill–McKee, or the given order. */
export function narrowOrder(pattern: Pattern, size: number): Int32Array {
  const given = Int32Array.from({ length: size }, (_, i) => i);
  if (!pattern) return given;

  const visited = new Int32Array(size);
  let sweep = 0;
  const breadthFirst = (root: number): number[] => {
    const queue = [root];
    visited[root] = ++sweep;
    for (const variable of queue) {
      const fresh = pattern[variable].filter((neighbour) => visited[neighbour] !== sweep);
      for (const neighbour of fresh.sort((a, b) => pattern[a].length - pattern[b].length)) {
        visited[neighbour] = sweep;
        queue.push(neighbour);
      }
    }
    return queue;
  };
  const placed = new Set<number>();
  for (let variable = 0; variable < size; variable++) {
    if (placed.has(variable)) continue;
    // The last variable of one sweep lies on the rim, and the sweep from there has the thinnest layers.
    const rim = breadthFirst(variable).pop() as number;
    for (const member of [...breadthFirst(rim), variable]) placed.add(member);
  }
  const order = Int32Array.from(placed);
  return halfWidthOf(pattern, order) < halfWidthOf(pattern, given) ? order : given;
}

/** Numbers the columns of a symmetric pattern so that no row has two of one number. A lattice needs a few dozen. */
export function columnColours(pattern: Pattern, size: number): Int32Array {
  if (!pattern) return Int32Array.from({ length: size }, (_, j) => j);
  const [colours, barredFor] = [new Int32Array(size).fill(-1), new Int32Array(size).fill(-1)];
  pattern.forEach((rows, j) => {
    for (const i of rows) for (const other of pattern[i]) if (colours[other] >= 0) barredFor[colours[other]] = j;
    colours[j] = barredFor.findIndex((column) => column !== j);
  });
  return colours;
}
