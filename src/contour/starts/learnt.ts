import * as tf from '@tensorflow/tfjs';
import { InputError } from '../../errors';
import { Graph } from '../../graph/graph';
import { simplify } from '../../graph/simplify';
import { sparsityOf } from '../../graph/sparsity';
import { transpose } from '../../graph/transpose';
import { halfWidthOf } from '../../linear/ordering';
import type { Problem } from '../../model/problem';
import { hasReals, type Periods } from '../../periods';
import { complex } from '../../tensor/ops';
import { fromNodes, toNodes, trace } from '../../tensor/trace';
import type { Contour, Given } from '../contour';
import { type Family, slopesOf } from '../families/family';
import { angleClasses, type ContourForm, parameterCount } from '../learnt';
import { type JacobianShape, shapeOf } from '../shape';
import { model } from './model';

/** A member of a family, and on top of it the model's own contour, if it has one. */
export function learnt(family: Family, form: ContourForm): Contour {
  const lifted = (x: tf.Tensor, { parameters, problem }: Given): tf.Tensor =>
    complex(x, family.lift(x, parameters.theta, form, problem.periods));
  return {
    name: `learnt ${form.family}`,
    parameters({ periods }) {
      checkKinds(family, form, periods);
      return { theta: Array<number>(parameterCount(form, periods)).fill(0) };
    },
    map: (x, given) => model.map(lifted(x, given), given),
    logDeterminant(x, given) {
      const { parameters, problem } = given;
      if (!canLearnUnder(problem)) throw new InputError(`no learnt contour can be used: ${OWN_CONTOUR_COUPLES}`);
      const own =
        ownShape(problem) === 'diagonal' && tf.sum(tf.log(slopesOf((z) => model.map(z, given), lifted(x, given))));
      return tf.add(own || 0, family.logDeterminant?.(x, parameters.theta, form, problem.periods) ?? 0);
    },
  };
}

/** A contour from another integral may have been learnt for other kinds of variables. */
function checkKinds({ logDeterminant }: Family, form: ContourForm, periods: Periods): void {
  if (!periods) return;
  // A constant Jacobian means a tilt, which needs real variables.
  const tiltsAngles = logDeterminant === undefined && !hasReals(periods);
  const open = periods.find(
    (period, i) => period && (tiltsAngles || !(Math.abs((2 * Math.PI * form.scales[i]) / period - 1) < 1e-12)),
  );
  if (open) {
    throw new InputError(
      `the learnt contour does not close when an angle goes round its period of ${open}: learn it again`,
    );
  }
  const ofAngles = new Set(angleClasses(form, periods));
  if (form.classes.some((own, i) => !periods[i] && ofAngles.has(own)))
    throw new InputError('the learnt contour treats an angle and a real variable alike: learn it again');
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
