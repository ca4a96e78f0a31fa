import { TIME } from './policy';

/**
 * The one place where warm-up meets a clock. A stage says which of its work is optional, and the budget leaves that
 * out once time is short. Without a time limit nothing is left out, and a seed fixes every choice.
 */
export class Budget {
  /** `spent` gives the share of the run's time that has gone. */
  constructor(
    private readonly spent: () => number = () => 0,
    private readonly share = TIME.tuningShare,
    private readonly tally = { cuts: 0 },
  ) {}

  /** For a run that starts now, and may take `maxTime` seconds in all. */
  static forRun(maxTime = Infinity): Budget {
    const began = process.uptime();
    return new Budget(() => (process.uptime() - began) / maxTime);
  }

  /** How often work has been left out. */
  get cuts(): number {
    return this.tally.cuts;
  }

  /** The same budget, for work that a result cannot be trusted without. */
  forEvidence(): Budget {
    return new Budget(this.spent, TIME.evidenceShare, this.tally);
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
    const isShort = this.spent() > this.share;
    if (isShort) this.tally.cuts++;
    return !isShort;
  }
}

/** Ends warm-up wherever it is, when even the work that it cannot do without has used up the run's time. */
export class OutOfTime extends Error {}
