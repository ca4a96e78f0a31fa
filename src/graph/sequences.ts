// A large model has millions of expressions and statements. As objects they would keep the garbage collector busy for
// most of the time to compile, so they are kept as whole numbers in these two.

/** A list of 32-bit numbers that can grow. */
export class IntList {
  length = 0;
  /** It is replaced when it grows. */
  data = new Int32Array(16);

  push(value: number): number {
    if (this.length === this.data.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[this.length] = value;
    return this.length++;
  }
}

/** Numbers sequences of whole numbers from 0 up, and gives equal ones the same number. */
export class Sequences {
  count = 0;
  private readonly pool = new IntList();
  private readonly starts = new IntList();
  private hash = 0;
  /** An open hash table, of a hash and its sequence's number + 1 in turn. */
  private table = new Int32Array(64);

  constructor() {
    this.starts.push(0);
  }

  lengthOf(sequence: number): number {
    return this.starts.data[sequence + 1] - this.starts.data[sequence];
  }

  at(sequence: number, index: number): number {
    return this.pool.data[this.starts.data[sequence] + index];
  }

  /** Adds to the sequence that `end` will close. */
  push(value: number): void {
    this.pool.push(value);
    const mixed = Math.imul(this.hash ^ value, 0x9e3779b1) + 1;
    this.hash = mixed ^ (mixed >>> 15);
  }

  end(): number {
    const { hash, table } = this;
    this.hash = 0;
    let slot = (2 * hash) & (table.length - 1);
    for (; table[slot + 1] > 0; slot = (slot + 2) & (table.length - 1)) {
      if (table[slot] !== hash || !this.equalsOpen(table[slot + 1] - 1)) continue;
      this.pool.length = this.starts.data[this.count];
      return table[slot + 1] - 1;
    }
    this.starts.push(this.pool.length);
    table[slot] = hash;
    table[slot + 1] = ++this.count;
    if (4 * this.count > table.length) this.grow();
    return this.count - 1;
  }

  private equalsOpen(sequence: number): boolean {
    const { data, length: end } = this.pool;
    const open = this.starts.data[this.count];
    if (end - open !== this.lengthOf(sequence)) return false;
    for (let k = open, other = this.starts.data[sequence]; k < end; k++) if (data[k] !== data[other++]) return false;
    return true;
  }

  private grow(): void {
    const old = this.table;
    const table = (this.table = new Int32Array(2 * old.length));
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (2 * old[from]) & (table.length - 1);
      while (table[slot + 1] > 0) slot = (slot + 2) & (table.length - 1);
      table[slot] = old[from];
      table[slot + 1] = old[from + 1];
    }
  }
}

/** The places of the ones among zeros. */
export function marked(marks: Uint8Array): Int32Array {
  let count = 0;
  for (let place = 0; place < marks.length; place++) count += marks[place];
  const places = new Int32Array(count);
  for (let place = 0, next = 0; next < count; place++) if (marks[place]) places[next++] = place;
  return places;
}
