import * as tf from '@tensorflow/tfjs';
import { InputError } from '../../errors';
import { Graph } from '../../graph/graph';
import { simplify } from '../../graph/simplify';
import { sparsityOf } from '../../graph/sparsity';
import { transpose } from '../../graph/transpose';
import { halfWidthOf } from '../../linear/ordering';
import type { Problem } from '../../model/problem';
import { complex } from '../../tensor/ops';
import { fromNodes, toNodes, trace } from '../../tensor/trace';
import type { Contour, Given } from '../contour';
import { type Family, slopesOf } from '../families/family';
import { type ContourForm, parameterCount } from '../learnt';
import { type JacobianShape, shapeOf } from '../shape';
import { model } from './model';

/** A member of a family, and on top of it the model's own contour, if it has one. */
export function learnt(family: Family, form: ContourForm): Contour {
  const lifted = (x: tf.Tensor, { parameters, problem }: Given): tf.Tensor =>
    complex(x, family.lift(x, parameters.theta, form, problem.period));
  return {
    name: `learnt ${form.family}`,
    parameters({ period }) {
      if (period && !closes(family, form, period)) {
        throw new InputError(
          `the learnt contour does not close when an angle goes round its period of ${period}: learn it again`,
        );
      }
      return { theta: Array<number>(parameterCount(form, period)).fill(0) };
    },
    map: (x, given) => model.map(lifted(x, given), given),
    logDeterminant(x, given) {
      const { parameters, problem } = given;
      if (!canLearnUnder(problem)) throw new InputError(`no learnt contour can be used: ${OWN_CONTOUR_COUPLES}`);
      const own =
        ownShape(problem) === 'diagonal' && tf.sum(tf.log(slopesOf((z) => model.map(z, given), lifted(x, given))));
      return tf.add(own || 0, family.logDeterminant?.(x, parameters.theta, form, problem.period) ?? 0);
    },
  };
}

/** One from another integral may not. A constant Jacobian means a tilt, which never does. */
function closes({ logDeterminant }: Family, { scales }: ContourForm, period: number): boolean {
  return logDeterminant !== undefined && scales.every((scale) => Math.abs((2 * Math.PI * scale) / period - 1) < 1e-12);
}

const OWN_CONTOUR_COUPLES = "the model's own contour couples its variables, so its det J is too costly to sample";

export function canLearnUnder(problem: Problem): boolean {
  return !['banded', 'dense'].includes(ownShape(problem));
}

const OWN_SHAPES = new WeakMap<Problem, JacobianShape['kind']>();

function ownShape(problem: Problem): JacobianShape['kind'] {
  const { contour, size } = problem;
  if (!contour) return 'unit';
  if (!OWN_SHAPES.has(problem)) {
    const graph = new Graph();
    const [x, u, dx] = ['x', 'u', 'dx'].map((name) => graph.inputArray(name, size));
    const reverse = trace(graph, () => toNodes(tf.grad(contour)(fromNodes(x, [size]), fromNodes(u, [size]))));
    const { expressions, outputs } = simplify(graph, { product: transpose(graph, u, reverse, dx) });
    const halfWidth = halfWidthOf(sparsityOf(expressions, outputs.product, 'dx'), Int32Array.from(x.keys()));
    OWN_SHAPES.set(problem, shapeOf(expressions, outputs.product, { point: 'x', tangent: 'dx', halfWidth }).kind);
  }
  return OWN_SHAPES.get(problem) as JacobianShape['kind'];
}
