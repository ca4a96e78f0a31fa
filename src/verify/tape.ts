import * as tf from '@tensorflow/tfjs';
import type { Contour } from '../contour/contour';
import { tracedGiven } from '../contour/inputs';
import { type ContourValues, parameterVector } from '../contour/settings';
import { Complex } from '../graph/complex';
import { Graph } from '../graph/graph';
import { interpret } from '../graph/interpret';
import { logDeterminant, preconditioning, toComplex } from '../kernel/vectors';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { type FlowPoint, type Forces, jacobianRows, type Route } from './route';

type Output = 'z' | 'action' | 'gradient' | 'slope' | 'pullBack';

/** tfjs's reverse mode through a contour's own `map`, with a flow unrolled, evaluated node by node as it was recorded. */
export class TapeRoute implements Route {
  private readonly graph = new Graph();
  private readonly outputs: Record<Output, Int32Array>;
  private readonly parameters: Complex[];

  constructor(
    private readonly problem: Problem,
    contour: Contour,
    private readonly settings: ContourValues,
  ) {
    const { graph } = this;
    const defaults = contour.parameters?.(problem) ?? {};
    this.parameters = toComplex(parameterVector(defaults, settings));
    this.outputs = trace(graph, () => {
      const x = fromNodes(graph.inputArray('x', problem.size, true), [problem.size]);
      const given = tracedGiven(graph, problem, defaults, settings.flowSteps);
      const cotangent = fromNodes(graph.inputArray('u', problem.size), [problem.size]);
      const flowed = (start: tf.Tensor, epsilon: tf.Tensor): tf.Tensor => contour.map(start, { ...given, epsilon });
      // With dS/dz at the end of the flow as its cotangent, this one reverse pass gives both forces.
      const { value: z, grads } = tf.valueAndGrads(flowed)([x, given.epsilon], cotangent);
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

  jacobian(point: FlowPoint): Complex[][] {
    return jacobianRows(this.problem.size, (u) => this.evaluate(['pullBack'], point, u)[0]);
  }

  logDetJacobian(point: FlowPoint): Complex {
    return logDeterminant(this.jacobian(point));
  }

  private evaluate(names: Output[], { x, tau }: FlowPoint, u: Complex[] = []): Complex[][] {
    const { flowSteps, preconditioner } = this.settings;
    const inputs = { x: toComplex(x), epsilon: [new Complex(tau / (flowSteps || 1))], parameters: this.parameters, u };
    const nodes = names.flatMap((name) => [...this.outputs[name]]);
    const values = interpret(this.graph, nodes, inputs, preconditioning(preconditioner));
    return names.map((name) => values.splice(0, this.outputs[name].length));
  }
}
