import type { Findings } from './findings';
import type { Lines } from './lines';
import type { Operand } from './operands';

/** Operands that are followed together. Each makes the edges finer for all. */
const MOST_OPERANDS = 16;

/** Hands out the operands that are still open, a few at a time and from every sort alike. */
export class Dealer {
  private readonly dealt = new Set<Operand>();
  private readonly sorts: Operand[][];
  private round = 0;

  constructor(
    sorts: Operand[][],
    private readonly findings: Findings,
    lines: Lines,
  ) {
    // A lattice lists its sites in order, and the work may not reach them all.
    this.sorts = sorts.map((sort) => lines.shuffled(sort));
  }

  get hasDealtAll(): boolean {
    return this.sorts.every((sort) => sort.every((operand) => this.dealt.has(operand)));
  }

  next(): Operand[] {
    const open = this.sorts.map((sort) => sort.filter((operand) => this.findings.isOpen(operand)));
    const share = Math.ceil(MOST_OPERANDS / open.length);
    const first = share * this.round++;
    const hand = open.flatMap((sort) =>
      Array.from({ length: Math.min(share, sort.length) }, (_, i) => sort[(first + i) % sort.length]),
    );
    for (const operand of hand) this.dealt.add(operand);
    return hand;
  }
}
