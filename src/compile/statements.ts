import type { Complex } from '../graph/complex';
import type { Id, NumberId } from '../graph/expressions';
import { IntList } from '../graph/sequences';

/** The array of a block's temporaries. */
export const SCRATCH = 'scratch';

/** In the place of a number that is absent. */
export const NONE = -1;

export interface Place {
  array: string;
  index: number;
}

/** Writes `id` to a place, or with `weight`, adds that multiple of it. */
export interface Store {
  id: Id;
  place: Place;
  weight?: Complex;
}

/** A place as one number has its array's number above these bits. An array of more entries would not fit in memory. */
const INDEX_BITS = 26;

export function arrayOf(place: number): number {
  return place >> INDEX_BITS;
}

export function indexOf(place: number): number {
  return place & ((1 << INDEX_BITS) - 1);
}

/** Statements, by their numbers. Each is a list of stores that are computed together. */
export class Statements {
  /** The scratch array is number 0, so a place in it is its index. */
  readonly arrays = [SCRATCH];
  /** Of each statement, its first and its last store. */
  private readonly firsts = new IntList();
  private readonly lasts = new IntList();
  /** Of each store: its value, its place, its weight, and the next store of its statement. */
  private readonly stores = new IntList();

  get count(): number {
    return this.firsts.length;
  }

  placeIn(array: string, index: number): number {
    if (!this.arrays.includes(array)) this.arrays.push(array);
    return (this.arrays.indexOf(array) << INDEX_BITS) + index;
  }

  open(): number {
    this.lasts.push(NONE);
    return this.firsts.push(NONE);
  }

  /** Gives the statement back. */
  add(statement: number, id: Id, place: number, weight: NumberId = NONE): number {
    const { stores, lasts } = this;
    const store = stores.push(id);
    stores.push(place);
    stores.push(weight);
    stores.push(NONE);
    if (lasts.data[statement] === NONE) this.firsts.data[statement] = store;
    else stores.data[lasts.data[statement] + 3] = store;
    lasts.data[statement] = store;
    return statement;
  }

  first(statement: number): number {
    return this.firsts.data[statement];
  }

  idOf(store: number): Id {
    return this.stores.data[store];
  }

  placeOf(store: number): number {
    return this.stores.data[store + 1];
  }

  weightOf(store: number): NumberId {
    return this.stores.data[store + 2];
  }

  next(store: number): number {
    return this.stores.data[store + 3];
  }

  movePlaces(moved: (place: number) => number): void {
    const { data, length } = this.stores;
    for (let at = 1; at < length; at += 4) data[at] = moved(data[at]);
  }
}
