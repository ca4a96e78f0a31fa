import { domainText } from '../model/domains';
import { boundedFields, type Layout } from '../model/layout';

/** A model without fields is shown as if z were its one field. */
export function shownFields(fields: Layout | undefined, size: number): Layout {
  return fields ?? [{ name: 'z', shape: size === 1 ? [] : [size], domain: 'real' }];
}

/** Like `phi[4×4], theta[4] (angle), r (positive), p in [0, 1]`. */
export function fieldsText(fields: Layout): string {
  return fields
    .map(({ name, shape, domain }) => {
      const where = domain === 'real' ? '' : typeof domain === 'string' ? ` (${domain})` : ` in ${domainText(domain)}`;
      return `${name}${shape.length > 0 ? `[${shape.join('×')}]` : ''}${where}`;
    })
    .join(', ');
}

/** A sentence on the fields that the flow does not move in their own values, if there are any. */
export function coordinatesText(fields: Layout | undefined): string | undefined {
  const names = boundedFields(fields).map(({ name }) => name);
  if (names.length === 0) return undefined;
  const [verb, domains] = names.length > 1 ? ['are', 'their domains'] : ['is', 'its domain'];
  return (
    `${names.join(', ')} ${verb} sampled in coordinates that stretch ${domains} over the whole line, ` +
    'so S includes the Jacobian of that map, and derivatives are with respect to the coordinates.'
  );
}
