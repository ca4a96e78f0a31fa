/** Triangular solves with a factor that all lanes share. `factor-layout.ts` describes the block that they read. */
import { Builder } from '../builder';
import type { Int, IntLike, Real } from '../values';
import type { Procedure } from '../code';
import { times } from './elimination';
import { Form, GROUP_ROWS, groupHeaderWords, RECORD_WORDS, type Use, WORD } from './factor-layout';

/** `solveFactor(factor, vector)`: v ← M⁻¹ v, in place on complex vectors. */
export function solveFactor(lanes: number): Procedure {
  return Builder.procedure({ name: 'solveFactor', lanes, parameterCount: 2 }, (code, [factor, vector]) => {
    const sweeper = new Sweeper(factor, vector, 'complex');
    const form = code.loadInt(factor);
    const is = (wanted: Form): Int => form.less(wanted + 1).sub(form.less(wanted));
    code.when(is(Form.Chain), () => [0, 1].forEach((sweep) => sweeper.chain(sweep)));
    code.when(is(Form.Ladder), () => [0, 1].forEach((sweep) => sweeper.ladder(sweep)));
    code.when(is(Form.General), () => code.loop(0, 2, (sweep) => sweeper.general(sweep)));
  });
}

/** `whiten(factor, vector)`: v ← D^(−1/2) L⁻¹ v, in place on real vectors. */
export function whiten(lanes: number): Procedure {
  return realSweep('whiten', lanes, 0);
}

/** `unwhiten(factor, vector)`: v ← L⁻ᵀ D^(−1/2) v, in place on real vectors. */
export function unwhiten(lanes: number): Procedure {
  return realSweep('unwhiten', lanes, 1);
}

function realSweep(name: string, lanes: number, sweep: number): Procedure {
  return Builder.procedure({ name, lanes, parameterCount: 2 }, (_, [factor, vector]) =>
    new Sweeper(factor, vector, 'real').general(sweep),
  );
}

/** The factor is real, so that the parts of a complex vector go through the same steps, side by side. */
class Sweeper {
  private readonly code: Builder;
  private readonly parts: number[];

  constructor(
    private readonly factor: Int,
    private readonly vector: Int,
    private readonly use: Use,
  ) {
    this.code = factor.code;
    this.parts = use === 'complex' ? [0, this.code.vectorBytes] : [0];
  }

  /** The second row of a pair is taken straight from the row before the pair, which halves the chain of waits. */
  chain(sweep: number): void {
    const { code } = this;
    const previous = this.parts.map(() => code.variable(0));
    this.forEachRecord(sweep, RECORD_WORDS[Form.Chain], (record) => {
      const places = times(2, (i) => this.place(record, i));
      const scales = sweep === 0 ? [] : times(2, (i) => this.double(record, 2 + i));
      const [first, second, both] = times(3, (i) => this.double(record, 4 + i));
      this.parts.forEach((part, index) => {
        const [a, b] = places.map((place, i) => this.scaled(place.add(part), scales[i]));
        const before = previous[index].get();
        const last = b.sub(second.mul(a)).add(both.mul(before));
        code.store(places[0].add(part), a.sub(first.mul(before)));
        code.store(places[1].add(part), last);
        previous[index].set(last);
      });
    });
  }

  ladder(sweep: number): void {
    const { code } = this;
    const history = this.parts.map(() => [code.variable(0), code.variable(0)]);
    this.forEachRecord(sweep, RECORD_WORDS[Form.Ladder], (record) => {
      const place = this.place(record, 0);
      const scale = sweep === 0 ? undefined : this.double(record, 1);
      const [near, far] = times(2, (i) => this.double(record, 2 + i));
      this.parts.forEach((part, index) => {
        const [last, older] = history[index].map((variable) => variable.get());
        const value = this.scaled(place.add(part), scale).sub(far.mul(older)).sub(near.mul(last));
        code.store(place.add(part), value);
        history[index][1].set(last);
        history[index][0].set(value);
      });
    });
  }

  general(sweep: IntLike): void {
    const { code } = this;
    [1, GROUP_ROWS[this.use]].forEach((height, section) => {
      code.walk(this.mark(sweep, section), this.mark(sweep, section + 1), (record) => this.group(record, height));
    });
  }

  /** Gives the group's length. */
  private group(record: Int, height: number): Int {
    const { code, parts } = this;
    const length = code.loadInt(record);
    const sums = times(height, (i) => {
      const [place, scale] = [this.place(record, 1 + i), this.double(record, 1 + height + i)];
      return parts.map((part) => code.variable(this.scaled(place.add(part), scale)));
    });
    const subtract = (i: number, weight: Real, values: Real[]): void =>
      sums[i].forEach((sum, index) => sum.set(sum.get().sub(weight.mul(values[index]))));
    const takeSource = (source: Int): void => {
      const place = this.place(source, 0);
      const values = parts.map((part) => code.load(place.add(part)));
      for (let i = 0; i < height; i++) subtract(i, this.double(source, 1 + i), values);
    };
    code.loop(record.add(WORD * groupHeaderWords(height)), record.add(length), takeSource, WORD * (1 + height));

    const finished: Real[][] = [];
    let word = 1 + 2 * height;
    for (let i = 0; i < height; i++) {
      for (const values of finished) subtract(i, this.double(record, word++), values);
      finished.push(sums[i].map((sum) => sum.get()));
      const place = this.place(record, 1 + i);
      parts.forEach((part, index) => code.store(place.add(part), finished[i][index]));
    }
    return length;
  }

  private forEachRecord(sweep: number, words: number, write: (record: Int) => void): void {
    this.code.loop(this.mark(sweep, 0), this.mark(sweep, 1), write, WORD * words);
  }

  private mark(sweep: IntLike, place: number): Int {
    const word = this.code
      .int(sweep)
      .mul(3)
      .add(1 + place);
    return this.factor.add(this.code.loadInt(this.factor.add(word.mul(WORD))));
  }

  private place(record: Int, word: number): Int {
    return this.vector.add(this.code.loadInt(record.add(WORD * word)));
  }

  private double(record: Int, word: number): Real {
    return this.code.broadcast(record.add(WORD * word));
  }

  /** A solve's forward sweep has no scale. */
  private scaled(address: Int, scale: Real | undefined): Real {
    const value = this.code.load(address);
    return scale ? value.mul(scale) : value;
  }
}
