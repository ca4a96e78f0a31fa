// A sparse matrix is factorised as a tree of small dense ones, its fronts. Each eliminates some unknowns, and hands what
// that does to the others on to later fronts.
import { type Elimination, minimumDegree } from './minimum-degree';
import { COSTS } from './plan';

export type Entry = [row: number, column: number];

/**
 * Where a column's pivot may come from.
 * - `near`: from the rows of the unknowns that are eliminated with it. This fills in least, but may meet a small pivot.
 * - `any`: from every row that has an entry there, which is partial pivoting. Any such row may then fill any other, so
 *   the fronts are those of AᵀA.
 */
export type Pivoting = 'near' | 'any';

/** The first `pivots` rows and columns end here. The pivots are chosen among the first `candidates` rows. */
export interface Front {
  rows: number[];
  columns: number[];
  pivots: number;
  candidates: number;
}

interface Branch extends Elimination {
  children: Branch[];
  /** With any pivots: the rows that start here, and how many rows go on from here. */
  entering: number[];
  leaving: number;
}

/** Instructions that a front takes, forward and back. */
const INSTRUCTIONS = 14;

/** Each front comes after those that feed it. Nothing, if the pattern alone makes the matrix singular. */
export function frontsOf(size: number, entries: Entry[], pivoting: Pivoting): Front[] | undefined {
  const rows = Array.from({ length: size }, (): number[] => []);
  for (const [row, column] of entries) rows[row].push(column);
  const branches = minimumDegree(size, pivoting === 'any' ? rows : entries).map((elimination): Branch => ({
    ...elimination,
    children: [],
    entering: [],
    leaving: 0,
  }));
  const branchOf = new Int32Array(size);
  branches.forEach(({ pivots }, index) => pivots.forEach((pivot) => (branchOf[pivot] = index)));
  const firstOf = (columns: number[]): Branch | undefined =>
    branches[columns.reduce((first, column) => Math.min(first, branchOf[column]), Infinity)];
  rows.forEach((columns, row) => firstOf(columns)?.entering.push(row));

  const roots: Branch[] = [];
  for (const branch of branches) {
    const arriving = branch.children.reduce((sum, { leaving }) => sum + leaving, branch.entering.length);
    branch.leaving = pivoting === 'any' ? arriving - branch.pivots.length : branch.boundary.length;
    if (branch.leaving < 0) return undefined;
    absorbChildren(branch);
    (firstOf(branch.boundary)?.children ?? roots).push(branch);
  }

  const passedOn = new Map<Branch, number[]>();
  return childrenFirst(roots).map((branch) => {
    const [columns, pivots] = [[...branch.pivots, ...branch.boundary], branch.pivots.length];
    if (pivoting === 'near') return { rows: columns, columns, pivots, candidates: pivots };
    const own = [...branch.entering, ...branch.children.flatMap((child) => passedOn.get(child) as number[])];
    passedOn.set(branch, own.slice(pivots));
    return { rows: own, columns, pivots, candidates: own.length };
  });
}

/** Of the factorisation and its gradient, with `pivots` in the place of the branch's own. */
function costOf({ boundary: { length: width }, leaving }: Branch, pivots: number): number {
  const products = pivots * (pivots ** 2 + 3 * pivots * leaving + 3 * leaving * width);
  const moved = 4 * leaving * width + 4 * pivots * (pivots + leaving + width);
  return COSTS.product * products + COSTS.entry * moved + COSTS.instruction * INSTRUCTIONS;
}

/** A small front costs more to handle than its zeros would cost in its parent. */
function absorbChildren(branch: Branch): void {
  branch.children = branch.children.flatMap((child) => {
    const [own, more] = [branch.pivots.length, child.pivots.length];
    if (costOf(branch, own + more) >= costOf(branch, own) + costOf(child, more)) return child;
    branch.pivots.unshift(...child.pivots);
    branch.entering.unshift(...child.entering);
    return child.children;
  });
}

/** Depth first, so that a front finds what its children left still in the cache. */
function childrenFirst(roots: Branch[]): Branch[] {
  const [pending, parentsFirst]: Branch[][] = [[...roots], []];
  for (let branch = pending.pop(); branch; branch = pending.pop()) {
    parentsFirst.push(branch);
    pending.push(...branch.children);
  }
  return parentsFirst.reverse();
}

/** Of the permutation that takes each pivot's column to its row. */
export function signOf(fronts: Front[]): 1 | -1 {
  const rowOf: number[] = [];
  for (const { rows, columns, pivots } of fronts) for (let k = 0; k < pivots; k++) rowOf[columns[k]] = rows[k];
  let isOdd = false;
  for (let column = 0; column < rowOf.length; column++) {
    for (let row = rowOf[column]; row !== column; row = rowOf[column]) {
      [rowOf[column], rowOf[row], isOdd] = [rowOf[row], row, !isOdd];
    }
  }
  return isOdd ? -1 : 1;
}
