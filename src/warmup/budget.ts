import { TIME } from './policy';

/**
 * The one place where warm-up meets a clock. A stage says which of its work is optional, and the budget leaves that
 * out once time is short. Without a time limit nothing is left out, and a seed fixes every choice.
 */
export class Budget {
  /** How often work has been left out. */
  cuts = 0;

  constructor(private readonly isShort: () => boolean = () => false) {}

  /** For a run that starts now, and may take `maxTime` seconds in all. */
  static forRun(maxTime = Infinity): Budget {
    const end = process.uptime() + TIME.share * maxTime;
    return new Budget(() => process.uptime() > end);
  }

  /** What `work` gives, or nothing if there is no time for it. */
  async optional<Value>(work: () => Promise<Value>): Promise<Value | undefined> {
    return this.allowsMore() ? work() : undefined;
  }

  /** The first `needed` items, and then as many as there is time for. */
  *rationed<Item>(items: Iterable<Item>, needed = 0): Generator<Item> {
    let given = 0;
    for (const item of items) {
      if (given++ >= needed && !this.allowsMore()) return;
      yield item;
    }
  }

  private allowsMore(): boolean {
    const isShort = this.isShort();
    if (isShort) this.cuts++;
    return !isShort;
  }
}
