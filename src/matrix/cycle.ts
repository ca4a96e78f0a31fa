// log det(1 + B₀B₁…) is, up to a sign, that of the matrix with each Bₖ in block (k, k + 1), the last one in the corner,
// and 1, −1, −1, … on the diagonal. Partial pivoting takes away every other block, then every other one of the rest, and
// so on. No long product is formed, and a rounding error passes through only log L of these steps.
import { type Draft, type Jet } from './draft';
import { Factorisation } from './factorisation';
import { type Entry, type Front, frontsOf } from './fronts';
import { guardedPlan, type Targets } from './guarded';
import type { Plan } from './plan';
import { Slots, View } from './view';

/** The quick plan first multiplies so many factors together, at a third of the cost, and stands if they stay small. */
const GROUP = 8;

export interface CycleTask {
  length: number;
  size: number;
  directions: number;
  wantsGradient: boolean;
}

/** Its results are the gradient in each factor, and then log det. */
export function cyclePlan(task: CycleTask): Plan {
  const { length, size, directions, wantsGradient } = task;
  const own = new Slots();
  const entries = length * size * size;
  const operands = Array.from({ length: 1 + directions }, () => new View(own.list(entries).start, length * size, size));
  const results = [...Array(wantsGradient ? entries : 0).keys(), entries];
  const inputs = operands.flatMap((view) => view.slots());
  return guardedPlan({ own, inputs: [...inputs.keys()], results, mayBeQuick: true }, (draft, room, targets) => {
    // A mixed derivative of the factors themselves is zero.
    const zero = room.matrix(directions > 1 ? length * size : 0, size);
    draft.fill(zero, 0);
    const factors = Array.from({ length: 2 ** directions }, (_, part) => operands[1 + Math.log2(part)] ?? zero);
    write(draft, room, task, factors.with(0, operands[0]), targets);
  });
}

function write(draft: Draft, room: Slots, task: CycleTask, factors: Jet, { results, watched }: Targets): void {
  const { length, size, directions, wantsGradient } = task;
  const count = watched ? Math.ceil(length / GROUP) : length;
  const edge = (group: number): number => Math.round((group * length) / count);
  const block = (stack: Jet, k: number): Jet => stack.map((view) => view.rowsFrom(k * size, (k + 1) * size));
  const fresh = (): Jet => factors.map(() => room.matrix(size, size));

  /** For each group, the product of its first factor, of its first two, and so on. */
  const groups = Array.from({ length: count }, (_, group) => {
    const products = [block(factors, edge(group))];
    for (let k = edge(group) + 1; k < edge(group + 1); k++) {
      products.unshift(fresh());
      draft.multiplyJets(products[0], products[1], block(factors, k));
    }
    return products.reverse();
  });
  if (watched) {
    draft.fill(watched.columnsFrom(0, 1), 1);
    draft.watch(watched.columnsFrom(0, 1), factors[0]);
    for (const products of groups) draft.watch(watched.columnsFrom(1, 2), products[products.length - 1][0]);
  }

  const diagonal = Array.from({ length: count * size }, (_, i): Entry => [i, i]);
  const blocks = groups.map((_, group) => entriesOfBlock(group, (group + 1) % count, size));
  const fronts = frontsOf(count * size, [...diagonal, ...blocks.flat()], 'any') as Front[];
  const factorisation = new Factorisation(draft, room, fronts, directions);
  const signs = room.list(count * size);
  draft.fill(signs, -1);
  draft.fill(signs.columnsFrom(0, size), 1);
  factorisation.load(signs, diagonal, 0);
  groups.forEach((products, group) =>
    products[products.length - 1].forEach((view, part) => factorisation.load(view, blocks[group], part)),
  );
  factorisation.eliminate();
  factorisation.logDeterminant(results.columnsFrom(results.size - 1), ((count - 1) * size) % 2 ? -1 : 1);
  if (!wantsGradient) return;

  factorisation.differentiate();
  const [gradient, last] = [new View(results.start, length * size, size), factors.length - 1];
  const cotangents = [fresh(), fresh()];
  groups.forEach((products, group) => {
    cotangents[0].forEach((view, part) => factorisation.read(view, blocks[group], part));
    for (let k = edge(group + 1) - 1; k > edge(group); k--) {
      const before = products[k - 1 - edge(group)].map((view) => view.transposed);
      draft.multiplyPart(block([gradient], k)[0], before, cotangents[0], last);
      const factor = block(factors, k).map((view) => view.transposed);
      draft.multiplyJets(cotangents[1], cotangents[0], factor);
      cotangents.reverse();
    }
    draft.copy(block([gradient], edge(group))[0], cotangents[0][last]);
  });
}

function entriesOfBlock(row: number, column: number, size: number): Entry[] {
  return Array.from({ length: size * size }, (_, k) => [row * size + Math.floor(k / size), column * size + (k % size)]);
}
