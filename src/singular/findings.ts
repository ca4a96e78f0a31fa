// What is known of each operand, and so which suspects are still worth the work.
import type { Node } from '../graph/graph';
import type { Defect, Outcome } from './examine';
import type { Integrand } from './integrand';
import type { Operand } from './operands';

/**
 * An operand that is harmless at this many places is taken to be so everywhere, since what cancels its zeros is an
 * identity of the model. Otherwise a determinant's many zeros would use up the search.
 */
const ENOUGH_PLACES = 4;
/** The flow times are located to this share, so one that is not earlier by more is no news. */
export const TIME_PRECISION = 1 / 32;

/** A `stumble` is a zero beside which an Euler step fails. */
export type Feature = 'zero' | 'cut' | 'stumble';

export interface Finding {
  owner: number;
  kind: Defect['kind'] | 'rounding';
  tau: number;
  /** The ops that are singular there, the likeliest cause first. */
  nodes: Node[];
}

interface Dossier {
  examined: Record<Feature, number>;
  findings: Finding[];
}

export class Findings {
  private readonly dossiers = new Map<Operand, Dossier>();

  constructor(private readonly integrand: Integrand) {}

  get all(): Finding[] {
    return [...this.dossiers.values()].flatMap(({ findings }) => findings);
  }

  /** Whether a feature that is met at `tau` could tell anything new. */
  wants(operand: Operand, feature: Feature, tau = 0): boolean {
    if (feature === 'cut' && !operand.hasCut) return false;
    const dossier = this.dossiers.get(operand);
    if (!dossier || dossier.examined[feature] < ENOUGH_PLACES) return true;
    return dossier.findings.some(
      (finding) => (feature !== 'cut' || finding.kind === 'branch') && tau < finding.tau * (1 - TIME_PRECISION),
    );
  }

  isOpen(operand: Operand): boolean {
    return this.wants(operand, 'zero') || this.wants(operand, 'cut');
  }

  add(operand: Operand, feature: Feature, tau: number, outcome: Outcome): void {
    // A defect that is negligible here says nothing of other places.
    if (!outcome || (outcome.length > 0 && !outcome.some(({ matters }) => matters))) return;
    const dossier = this.dossiers.get(operand) ?? { examined: { zero: 0, cut: 0, stumble: 0 }, findings: [] };
    this.dossiers.set(operand, dossier);
    dossier.examined[feature]++;
    for (const { owner, kind } of outcome.filter(({ matters }) => matters)) {
      const known = dossier.findings.find((finding) => finding.owner === owner && finding.kind === kind);
      if (known && known.tau <= tau) continue;
      const nodes = this.causes(operand, owner, kind);
      if (known) known.tau = tau;
      else if (nodes) dossier.findings.push({ owner, kind, tau, nodes });
    }
  }

  /** Nothing if the owner does not use the operand: then the defect is that of another, with a zero at the same place. */
  private causes({ sites }: Operand, owner: number, kind: Defect['kind']): Node[] | undefined {
    const own = sites.filter(({ node }) => this.integrand.reads(owner, node));
    if (own.length === 0) return undefined;
    const fitting = own.find(({ hasCut }) => hasCut === (kind === 'branch')) ?? own[0];
    return [fitting.node, sites[0].node];
  }
}
