/** Up to this many, each is put in its place by hand, which is several times faster than a sort. */
const FEW = 24;

/** The terms of a sum with their coefficients, or the factors of a product with their powers. It is used again and again. */
export class Terms<Weight> {
  length = 0;
  readonly ids: number[] = [];
  readonly weights: Weight[] = [];

  constructor(
    private readonly plus: (a: Weight, b: Weight) => Weight,
    private readonly vanishes: (weight: Weight) => boolean,
  ) {}

  clear(): this {
    this.length = 0;
    return this;
  }

  add(id: number, weight: Weight): this {
    this.ids[this.length] = id;
    this.weights[this.length++] = weight;
    return this;
  }

  /** Sorts them by their ids, adds up like ones in the order in which they came, and drops those that vanish. */
  collect(): this {
    const { ids, weights, length } = this;
    this.sort();
    this.length = 0;
    for (let k = 0; k < length; k++) {
      let weight = weights[k];
      while (k + 1 < length && ids[k + 1] === ids[k]) weight = this.plus(weight, weights[++k]);
      if (!this.vanishes(weight)) this.add(ids[k], weight);
    }
    return this;
  }

  private sort(): void {
    const { ids, weights, length } = this;
    if (length > FEW) {
      const [oldIds, oldWeights] = [ids.slice(0, length), weights.slice(0, length)];
      this.clear();
      for (const k of [...oldIds.keys()].sort((a, b) => oldIds[a] - oldIds[b])) this.add(oldIds[k], oldWeights[k]);
      return;
    }
    for (let next = 1; next < length; next++) {
      const id = ids[next];
      const weight = weights[next];
      let k = next;
      for (; k > 0 && ids[k - 1] > id; k--) {
        ids[k] = ids[k - 1];
        weights[k] = weights[k - 1];
      }
      ids[k] = id;
      weights[k] = weight;
    }
  }
}
