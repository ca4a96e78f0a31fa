import type { Expressions, Id } from '../graph/expressions';

/**
 * What is known of J = ∂z/∂x before any number is put in. It is read from a contour's trace, and never declared: a
 * contour that claimed too narrow a band would get a wrong determinant in silence.
 */
export interface JacobianShape {
  /** 'unit' is the real plane or a shift of it, and 'constant' any other J that is the same at every x. */
  kind: 'unit' | 'constant' | 'diagonal' | 'banded' | 'dense';
  /** How far from the diagonal J reaches, with the variables in the kernel's order. */
  halfWidth: number;
}

function varying(halfWidth: number, size: number): JacobianShape {
  return { kind: halfWidth === 0 ? 'diagonal' : halfWidth < size - 1 ? 'banded' : 'dense', halfWidth };
}

/** `product` is J times the input array `tangent`, at the input array `point`. */
export function shapeOf(
  expressions: Expressions,
  product: Id[],
  { point, tangent, halfWidth }: { point: string; tangent: string; halfWidth: number },
): JacobianShape {
  const isTangent = (id: Id, index: number): boolean =>
    expressions.isInput(id, tangent) && expressions.indexOf(id) === index;
  if (product.every(isTangent)) return { kind: 'unit', halfWidth };
  const readsPoint = expressions.needed(product).some((isNeeded, id) => isNeeded && expressions.isInput(id, point));
  return readsPoint ? varying(halfWidth, product.length) : { kind: 'constant', halfWidth };
}

/** Of one map after another. */
export function composeShapes(shapes: JacobianShape[], size: number): JacobianShape {
  const reach = shapes.reduce((sum, shape) => sum + shape.halfWidth, 0);
  const halfWidth = Math.min(size - 1, reach);
  const kinds = shapes.map(({ kind }) => kind).filter((kind) => kind !== 'unit');
  if (kinds.length === 0) return { kind: 'unit', halfWidth };
  return kinds.every((kind) => kind === 'constant') ? { kind: 'constant', halfWidth } : varying(halfWidth, size);
}
