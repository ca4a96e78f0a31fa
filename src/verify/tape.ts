import * as tf from '@tensorflow/tfjs';
import { VELOCITIES } from '../contour/flows';
import type { FlowSettings } from '../contour/settings';
import { Complex } from '../graph/complex';
import { Graph } from '../graph/graph';
import { interpret } from '../graph/interpret';
import { logDeterminant, preconditioning, toComplex, unitVector } from '../kernel/vectors';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import type { FlowPoint, Forces, Route } from './route';

type Output = 'z' | 'action' | 'gradient' | 'slope' | 'pullBack';

/** tfjs's reverse mode through the whole unrolled flow, evaluated node by node as it was recorded. */
export class TapeRoute implements Route {
  private readonly graph = new Graph();
  private readonly outputs: Record<Output, Int32Array>;

  constructor(
    private readonly problem: Problem,
    private readonly settings: FlowSettings,
  ) {
    const { graph } = this;
    const { flow, flowSteps, lambda = Infinity } = settings;
    this.outputs = trace(graph, () => {
      const x = fromNodes(graph.inputArray('x', problem.size, true), [problem.size]);
      const epsilon = fromNodes(graph.inputArray('epsilon', 1, true), []);
      const cotangent = fromNodes(graph.inputArray('u', problem.size), [problem.size]);
      const gradientOf = tf.grad((z) => problem.action(z));
      const flowed = (start: tf.Tensor, stepSize: tf.Tensor): tf.Tensor => {
        let z = problem.contour?.(start) ?? start;
        for (let n = 0; n < flowSteps; n++) {
          z = z.add(VELOCITIES[flow](gradientOf(z), tf.scalar(lambda ** -2)).mul(stepSize));
        }
        return z;
      };
      // With dS/dz at the end of the flow as its cotangent, this one reverse pass gives both forces.
      const { value: z, grads } = tf.valueAndGrads(flowed)([x, epsilon], cotangent);
      const { value: action, grad: gradient } = tf.valueAndGrad((end) => problem.action(end))(z);
      const [pullBack, slope] = grads.map(toNodes);
      return { z: toNodes(z), action: toNodes(action), gradient: toNodes(gradient), pullBack, slope };
    });
  }

  /** The scalar operations of one pass. */
  get operations(): number {
    return this.graph.size;
  }

  action(point: FlowPoint): Complex {
    return this.evaluate(['action'], point)[0][0];
  }

  forces(point: FlowPoint): Forces {
    const [z, [action], gradient] = this.evaluate(['z', 'action', 'gradient'], point);
    const [pullBack, [slope]] = this.evaluate(['pullBack', 'slope'], point, gradient);
    return { z, action, force: pullBack.map(({ re }) => -re), tauForce: -slope.re / (this.settings.flowSteps || 1) };
  }

  /** The real part of a pull-back is Re Σᵢ uᵢ Jᵢⱼ, so each row of J takes two. */
  jacobian(point: FlowPoint): Complex[][] {
    const { size } = this.problem;
    return Array.from({ length: size }, (_, i) => {
      const [re, im] = [new Complex(1), new Complex(0, -1)].map(
        (weight) => this.evaluate(['pullBack'], point, unitVector(size, i, weight))[0],
      );
      return re.map((entry, j) => new Complex(entry.re, im[j].re));
    });
  }

  logDetJacobian(point: FlowPoint): Complex {
    return logDeterminant(this.jacobian(point));
  }

  private evaluate(names: Output[], { x, tau }: FlowPoint, u: Complex[] = []): Complex[][] {
    const { flowSteps, preconditioner } = this.settings;
    const inputs = { x: toComplex(x), epsilon: [new Complex(tau / (flowSteps || 1))], u };
    const nodes = names.flatMap((name) => [...this.outputs[name]]);
    const values = interpret(this.graph, nodes, inputs, preconditioning(preconditioner));
    return names.map((name) => values.splice(0, this.outputs[name].length));
  }
}
