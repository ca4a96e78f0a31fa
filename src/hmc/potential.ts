/**
 * U(x, τ) for a batch of chains. The driver writes `position` and `tau`, calls `evaluate`, and reads the rest.
 * Coordinate i of a chain is at i × chains + chain. A potential without a parameter τ just ignores it.
 */
export interface Potential {
  readonly chains: number;
  readonly dimension: number;
  readonly position: Float64Array;
  readonly tau: Float64Array;
  readonly gradient: Float64Array;
  readonly tauGradient: Float64Array;
  readonly value: Float64Array;
  /** Fills in both gradients, and with `withValue` the value too. */
  evaluate(withValue: boolean): void;
  /** Fills in the value alone. */
  evaluateValue(): void;
  /** Whether the point last evaluated with its value lies outside the potential's domain. */
  isOutside(chain: number): boolean;
}
