import * as tf from '@tensorflow/tfjs';
import type { Contour } from '../contour/contour';
import { tracedGiven } from '../contour/inputs';
import { multiplying } from '../contour/matrices';
import { type ContourValues, parameterVector } from '../contour/settings';
import { type Deformation, parametersOf, sampledLogJacobian } from '../contour/table';
import { Complex } from '../graph/complex';
import { Graph } from '../graph/graph';
import { interpret } from '../graph/interpret';
import { logDeterminant, toComplex } from '../kernel/vectors';
import type { Problem } from '../model/problem';
import { fromNodes, toNodes, trace } from '../tensor/trace';
import { type FlowPoint, type Forces, jacobianRows, type Route } from './route';

type Output = 'z' | 'action' | 'gradient' | 'slope' | 'pullBack' | 'sampled' | 'sampledGradient' | 'sampledSlope';

/** tfjs's reverse mode through a contour's own `map`, with a flow unrolled, evaluated node by node as it was recorded. */
export class TapeRoute implements Route {
  private readonly graph = new Graph();
  private readonly outputs: Record<Output, Int32Array>;
  private readonly parameters: Complex[];

  constructor(
    private readonly problem: Problem,
    contour: Contour,
    private readonly settings: ContourValues,
    /** Given this, the forces are those of the sampled action, and not of Re S alone. */
    sampling?: Deformation,
  ) {
    const { graph } = this;
    const defaults = sampling ? parametersOf(sampling, problem) : (contour.parameters?.(problem) ?? {});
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
      const sampled = tf.valueAndGrads((start, tau) =>
        sampling ? sampledLogJacobian(start, tau, sampling, given) : tf.scalar(0),
      )([x, fromNodes(graph.inputArray('tau', 1, true), [])]);
      const [sampledGradient, sampledSlope] = sampled.grads.map(toNodes);
      return {
        ...{ z: toNodes(z), action: toNodes(action), gradient: toNodes(gradient), pullBack, slope },
        ...{ sampled: toNodes(sampled.value), sampledGradient, sampledSlope },
      };
    });
  }

  /** The scalar operations of one pass. */
  get operations(): number {
    return this.graph.size;
  }

  action(point: FlowPoint): Complex {
    return this.evaluate(['action'], point)[0][0];
  }

  /** What HMC samples. */
  potential(point: FlowPoint): number {
    const [[action], [sampled]] = this.evaluate(['action', 'sampled'], point);
    return action.re - sampled.re;
  }

  forces(point: FlowPoint): Forces {
    const [z, [action], gradient] = this.evaluate(['z', 'action', 'gradient'], point);
    const [pullBack, [slope]] = this.evaluate(['pullBack', 'slope'], point, gradient);
    const [[sampled], pull, [tauPull]] = this.evaluate(['sampled', 'sampledGradient', 'sampledSlope'], point);
    const force = pullBack.map(({ re }, i) => pull[i].re - re);
    return { z, action, sampled, force, tauForce: tauPull.re - slope.re / (this.settings.flowSteps || 1) };
  }

  jacobian(point: FlowPoint): Complex[][] {
    return jacobianRows(this.problem.size, (u) => this.evaluate(['pullBack'], point, u)[0]);
  }

  logDetJacobian(point: FlowPoint): Complex {
    return logDeterminant(this.jacobian(point));
  }

  private evaluate(names: Output[], { x, tau }: FlowPoint, u: Complex[] = []): Complex[][] {
    const times = { tau: toComplex([tau]), epsilon: toComplex([tau / (this.settings.flowSteps || 1)]) };
    const inputs = { x: toComplex(x), ...times, parameters: this.parameters, u };
    const nodes = names.flatMap((name) => [...this.outputs[name]]);
    const values = interpret(this.graph, nodes, inputs, multiplying(this.settings));
    return names.map((name) => values.splice(0, this.outputs[name].length));
  }
}
