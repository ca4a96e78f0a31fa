// The instructions that factorise a sparse matrix, front by front, and those that then go back through the fronts.
//
// A front is [A₁₁ A₁₂; A₂₁ A₂₂], with the pivots in A₁₁. Its sweep gives X = A₁₁⁻¹ and N = −A₂₁ X, and it hands on
// A₂₂ + N A₁₂. Every step is done on jets, so derivatives of any order cost a fixed multiple of the factorisation.
import { type Draft, type Jet, sharesOf, stepsIn } from './draft';
import { type Entry, type Front, signOf } from './fronts';
import type { Slots, View } from './view';

interface Stored extends Front {
  /** The pivots' columns, and the rest of the candidates' rows. */
  left: View;
  right: View;
  steps: View;
  rowAt: Map<number, number>;
  columnAt: Map<number, number>;
  /** Where each entry of A₂₂ goes. */
  onward: Int32Array;
}

const transposed = (jet: Jet): Jet => jet.map((view) => view.transposed);
const rowsOf = (jet: Jet, first: number, end?: number): Jet => jet.map((view) => view.rowsFrom(first, end));

export class Factorisation {
  private readonly fronts: Stored[];
  private readonly steps: View;
  /** All fronts, for each part of the jet. */
  private readonly store: Jet;
  /** The fronts in which each row is a candidate, and that in which each column has its pivot. */
  private readonly frontsOfRow: number[][] = [];
  private readonly frontOfColumn: number[] = [];

  /** Columns past the last pivot's are right-hand sides, and must be in every front. */
  constructor(
    private readonly draft: Draft,
    room: Slots,
    fronts: Front[],
    directions: number,
  ) {
    const size = fronts.reduce((sum, { pivots }) => sum + pivots, 0);
    this.steps = stepsIn(room, size);
    const start = room.end;
    let done = 0;
    this.fronts = fronts.map((front, index) => {
      const { rows, columns, pivots, candidates } = front;
      for (const row of rows.slice(0, candidates)) (this.frontsOfRow[row] ??= []).push(index);
      for (const column of columns.slice(0, pivots)) this.frontOfColumn[column] = index;
      const [rowAt, columnAt] = [rows, columns].map((list) => new Map(list.map((member, k) => [member, k])));
      const [left, right] = [room.matrix(rows.length, pivots), room.matrix(candidates, columns.length - pivots)];
      const steps = this.steps.rowsFrom(done, (done += pivots));
      return { ...front, left, right, steps, rowAt, columnAt, onward: new Int32Array(0) };
    });
    const length = room.end - start;
    room.end = start;
    this.store = Array.from({ length: 2 ** directions }, () => room.list(length));
    this.fronts.forEach((front, index) => {
      const [rows, columns] = [front.rows, front.columns].map((list) => list.slice(front.pivots));
      const entries = rows.flatMap((row) => columns.map((column): Entry => [row, column]));
      front.onward = this.placesOf(entries, index);
    });
    this.store.forEach((view) => draft.fill(view, 0));
  }

  /** Adds `source` to some entries of one part of the jet. */
  load(source: View, entries: Entry[], part: number): void {
    this.draft.add({ kind: 'scatter', source, places: this.placesOf(entries), offset: this.offsetOf(part) });
  }

  read(target: View, entries: Entry[], part: number): void {
    this.draft.add({ kind: 'gather', target, places: this.placesOf(entries), offset: this.offsetOf(part) });
  }

  /** `watched` takes the sizes by which a fallback judges it. */
  eliminate(watched?: View): void {
    const { draft } = this;
    for (const front of this.fronts) {
      const { pivots, candidates, steps, onward } = front;
      const [left, right] = [this.jetOf(front.left), this.jetOf(front.right)];
      draft.sweep(left[0], candidates, steps);
      for (const view of [...left.slice(1), ...right]) draft.exchange(view.rowsFrom(0, candidates), steps);
      this.differentiateSweep(left);
      if (watched) {
        draft.watch(watched.columnsFrom(1, 2), right[0].columnsFrom(0, this.boundaryOf(front).length));
        draft.watch(watched.columnsFrom(2, 3), left[0].rowsFrom(pivots));
      }
      draft.withRoom((room) => {
        const rest = this.restOf(front, room);
        draft.multiplyJets(rest, rowsOf(left, pivots), rowsOf(right, 0, pivots), { adds: candidates > pivots });
        rest.forEach((source, part) =>
          draft.add({ kind: 'scatter', source, places: onward, offset: this.offsetOf(part) }),
        );
      });
    }
  }

  /** Of `factor` times the determinant. */
  logDeterminant(target: View, factor: 1 | -1 = 1): void {
    const sign = signOf(this.fronts) === factor ? 1 : -1;
    this.draft.add({ kind: 'logProduct', target, source: this.steps.columnsFrom(1), sign });
  }

  /**
   * Reverse mode through `eliminate` replaces each entry by the gradient of log det in it, G = A⁻ᵀ:
   * G₁₂ = Nᵀ G₂₂, G₂₁ = −G₂₂ A₁₂ᵀ Xᵀ and G₁₁ = Xᵀ + Nᵀ G₂₁.
   */
  differentiate(): void {
    const { draft } = this;
    for (const front of this.fronts.toReversed()) {
      const { rows, pivots, candidates, steps, onward } = front;
      const [left, right] = [this.jetOf(front.left), this.jetOf(front.right)];
      const [inverse, multipliers] = [rowsOf(left, 0, pivots), rowsOf(left, pivots)].map(transposed);
      draft.withRoom((room) => {
        const rest = this.restOf(front, room);
        const [pulled, fresh] = [rows.length - pivots, rows.length].map((height) => this.jetIn(room, height, pivots));
        rest.forEach((view, part) =>
          draft.add({ kind: 'gather', target: view, places: onward, offset: this.offsetOf(part) }),
        );
        draft.multiplyJets(pulled, rest, transposed(rowsOf(right, 0, pivots)));
        draft.multiplyJets(rowsOf(right, 0, pivots), multipliers, rest);
        draft.multiplyJets(rowsOf(fresh, pivots), pulled, inverse, { sign: -1 });
        inverse.forEach((view, part) => draft.copy(fresh[part].rowsFrom(0, pivots), view));
        draft.multiplyJets(rowsOf(fresh, 0, pivots), multipliers, rowsOf(fresh, pivots), { adds: true });
        left.forEach((view, part) => draft.copy(view, fresh[part]));
      });
      for (const view of [...left, ...right]) draft.exchange(view.rowsFrom(0, candidates), steps, { undoes: true });
    }
  }

  /** Back substitution, x₁ = X (b₁ − A₁₂ x₂). `target` gets some entries of the solution, which has `width` columns. */
  solution(target: View, entries: Entry[], width: number): void {
    const { draft } = this;
    draft.withRoom((room) => {
      const solution = room.matrix(this.steps.rows, width);
      const rowOf: number[] = [];
      const gather = (into: View, wanted: Entry[]): void => {
        const places = Int32Array.from(wanted, ([row, column]) => solution.at(rowOf[row], column) - solution.start);
        draft.add({ kind: 'gather', target: into, places, offset: solution.start });
      };
      const sides = Array.from({ length: width }, (_, side) => side);
      let done = 0;
      for (const front of this.fronts.toReversed()) {
        const { columns, pivots, left, right } = front;
        const boundary = this.boundaryOf(front);
        const upper = right.rowsFrom(0, pivots);
        const [coupling, given] = [upper.columnsFrom(0, boundary.length), upper.columnsFrom(boundary.length)];
        draft.withRoom(() => {
          const known = room.matrix(boundary.length, width);
          gather(
            known,
            boundary.flatMap((row) => sides.map((side): Entry => [row, side])),
          );
          draft.multiply(given, coupling, known, { sign: -1, adds: true });
        });
        draft.multiply(solution.rowsFrom(done, done + pivots), left.rowsFrom(0, pivots), given);
        for (const column of columns.slice(0, pivots)) rowOf[column] = done++;
      }
      gather(target, entries);
    });
  }

  /** P = [X; N] meets P A₁₁ = [1; −A₂₁], which gives each of its derivatives from the lower ones. */
  private differentiateSweep(left: Jet): void {
    const { draft } = this;
    const [{ rows, columns: pivots }] = left;
    draft.withRoom((room) => {
      const blocks = this.jetIn(room, pivots, pivots);
      const fresh = room.matrix(rows, pivots);
      for (let part = 1; part < left.length; part++) {
        draft.copy(blocks[part], left[part].rowsFrom(0, pivots));
        draft.fill(left[part].rowsFrom(0, pivots), 0);
        for (const share of sharesOf(part).slice(1)) {
          draft.multiply(left[part], left[part ^ share], blocks[share], { adds: true });
        }
        draft.multiply(fresh, left[part], left[0].rowsFrom(0, pivots), { sign: -1 });
        draft.copy(left[part], fresh);
      }
    });
  }

  /** A₂₂ is stored only where its rows may be exchanged with the pivots'. */
  private restOf({ rows, pivots, candidates, right }: Stored, room: Slots): Jet {
    if (candidates > pivots) return this.jetOf(right.rowsFrom(pivots));
    return this.jetIn(room, rows.length - pivots, right.columns);
  }

  private boundaryOf({ columns, pivots }: Front): number[] {
    return columns.slice(pivots).filter((column) => column < this.steps.rows);
  }

  /** In the store: an entry waits in the first front after `after` that can pivot on its row or its column. */
  private placesOf(entries: Entry[], after = -1): Int32Array {
    return Int32Array.from(entries, ([row, column]) => {
      const byRow = this.frontsOfRow[row].find((index) => index > after) as number;
      const { left, right, pivots, rowAt, columnAt } =
        this.fronts[Math.min(byRow, this.frontOfColumn[column] ?? byRow)];
      const [i, j] = [rowAt.get(row), columnAt.get(column)] as number[];
      return (j < pivots ? left.at(i, j) : right.at(i, j - pivots)) - this.offsetOf(0);
    });
  }

  private offsetOf(part: number): number {
    return this.store[part].start;
  }

  private jetOf(view: View): Jet {
    return this.store.map(({ start }) => view.shifted(start - this.offsetOf(0)));
  }

  private jetIn(room: Slots, rows: number, columns: number): Jet {
    return this.store.map(() => room.matrix(rows, columns));
  }
}
