// The maps of domains.ts as tfjs programs, between the sampler's vector and a tensor for each field.
import * as tf from '@tensorflow/tfjs';
import { Bounds } from '../graph/bounds';
import { activeBackend } from '../tensor/backend';
import { cut, join } from '../tensor/linear';
import { toNodes } from '../tensor/trace';
import { type DomainMap, mapOf } from './domains';
import type { Layout } from './layout';

function along(direction: 1 | -1, x: tf.Tensor): tf.Tensor {
  return direction > 0 ? x : tf.neg(x);
}

/** The graph is also told how far each entry is from its ends, for which it has uses: see graph/bounds.ts. */
function valueOf({ anchor, direction, opposite }: DomainMap, u: tf.Tensor): tf.Tensor {
  const inward = along(direction, u);
  const ofWidth = (end: number, logit: tf.Tensor): tf.Tensor => tf.sigmoid(logit).mul(Math.abs(end - anchor));
  const distance = opposite === undefined ? tf.exp(inward) : ofWidth(opposite, inward);
  const value = along(direction, distance).add(anchor);

  const ends = [{ at: anchor, direction, distances: toNodes(distance) }];
  if (opposite !== undefined) {
    ends.push({
      at: opposite,
      direction: direction > 0 ? -1 : 1,
      distances: toNodes(ofWidth(opposite, tf.neg(inward))),
    });
  }
  const { graph } = activeBackend();
  const bounds = (graph.bounds ??= new Bounds(graph));
  const logs = toNodes(inward);
  toNodes(value).forEach((node, i) => {
    bounds.declareEnds(
      node,
      ends.map(({ distances, ...end }) => ({ ...end, distance: distances[i] })),
    );
    if (opposite === undefined) bounds.declarePositive(ends[0].distances[i], logs[i]);
  });
  return value;
}

/** Of each entry. Its branch is of no account, since only its exponential enters the weight. */
function logSlopeOf({ anchor, direction, opposite }: DomainMap, u: tf.Tensor): tf.Tensor {
  const inward = along(direction, u);
  if (opposite === undefined) return inward;
  return inward.sub(tf.softplus(inward).mul(2)).add(Math.log(Math.abs(opposite - anchor)));
}

/** On the principal branch, whose cut is the rest of the real axis. */
function coordinateOf({ anchor, direction, opposite }: DomainMap, x: tf.Tensor): tf.Tensor {
  const distance = along(direction, x.sub(anchor));
  return along(
    direction,
    tf.log(opposite === undefined ? distance : distance.div(along(direction, tf.sub(opposite, x)))),
  );
}

/** A vector, dealt out to the fields as it is. */
export function split(fields: Layout, vector: tf.Tensor): tf.Tensor[] {
  return cut(
    vector,
    fields.map(({ shape }) => shape),
  );
}

/** The fields at a point of the sampler. */
export class FieldPoint {
  readonly values: tf.Tensor[];
  private readonly coordinates: tf.Tensor[];
  private readonly maps: (DomainMap | undefined)[];

  constructor(fields: Layout, u: tf.Tensor) {
    this.maps = fields.map(({ domain }) => mapOf(domain));
    this.coordinates = split(fields, u);
    this.values = this.maps.map((map, k) => (map ? valueOf(map, this.coordinates[k]) : this.coordinates[k]));
  }

  /** An action of the values, less log det(dx/du): the action that gives the same integral over the coordinates. */
  withMeasure(action: tf.Tensor): tf.Tensor {
    return this.maps.reduce(
      (total, map, k) => (map ? total.sub(logSlopeOf(map, this.coordinates[k]).sum()) : total),
      action,
    );
  }

  /** The sampler's vector at other values. A field that has not moved takes no round trip, which would cost digits. */
  movedTo(values: tf.Tensor[]): tf.Tensor {
    const coordinates = this.maps.map((map, k) => {
      const before = toNodes(this.values[k]);
      if (toNodes(values[k]).every((node, i) => node === before[i])) return this.coordinates[k];
      return map ? coordinateOf(map, values[k]) : values[k];
    });
    return join(coordinates);
  }
}
