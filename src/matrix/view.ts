/** A matrix among the numbered slots of a plan, each of which holds one complex number. */
export class View {
  constructor(
    readonly start: number,
    readonly rows: number,
    readonly columns: number,
    readonly rowStep = columns,
    readonly columnStep = 1,
  ) {}

  get size(): number {
    return this.rows * this.columns;
  }

  get transposed(): View {
    return new View(this.start, this.columns, this.rows, this.columnStep, this.rowStep);
  }

  at(row: number, column: number): number {
    return this.start + row * this.rowStep + column * this.columnStep;
  }

  rowsFrom(first: number, end = this.rows): View {
    return new View(this.at(first, 0), end - first, this.columns, this.rowStep, this.columnStep);
  }

  columnsFrom(first: number, end = this.columns): View {
    return this.transposed.rowsFrom(first, end).transposed;
  }

  shifted(slots: number): View {
    return new View(this.start + slots, this.rows, this.columns, this.rowStep, this.columnStep);
  }

  /** Row by row. */
  slots(): number[] {
    return Array.from({ length: this.size }, (_, k) => this.at(Math.floor(k / this.columns), k % this.columns));
  }
}

/** Hands out slots, in order. */
export class Slots {
  constructor(public end = 0) {}

  list(length: number): View {
    return new View((this.end += length) - length, 1, length);
  }

  /** Rows that lie a multiple of four slots apart would share few sets of a cache, and so get one more. */
  matrix(rows: number, columns: number): View {
    const rowStep = columns % 4 === 0 && columns > 4 ? columns + 1 : columns;
    return new View(this.list(rows * rowStep).start, rows, columns, rowStep);
  }
}
