import type { Tensor } from '@tensorflow/tfjs';
import { onConstants } from './cpu';
import { ELEMENTWISE_RULES } from './elementwise';
import { MOVEMENT_RULES } from './movement';
import { PRODUCT_RULES } from './products';
import { REDUCTION_RULES } from './reductions';
import type { Attributes, Inputs, Rules } from './tape';

const RULES: Rules = { ...ELEMENTWISE_RULES, ...MOVEMENT_RULES, ...REDUCTION_RULES, ...PRODUCT_RULES };

/** The kernels that can make a complex tensor out of whole numbers. */
const CONVERSIONS = new Set(['Cast', 'Complex']);

/** Runs a kernel in a trace. What has no holomorphic rule, or is about whole numbers alone, is left to tfjs. */
export function runKernel(kernel: string, inputs: Inputs, attributes: Attributes = {}): Tensor | Tensor[] {
  const isWhole = Object.values(inputs).every((input) => input?.dtype === 'int32' || input?.dtype === 'bool');
  const hasRule = Object.hasOwn(RULES, kernel) && (!isWhole || CONVERSIONS.has(kernel));
  return hasRule ? RULES[kernel](inputs, attributes as never) : onConstants(kernel, inputs, attributes);
}
