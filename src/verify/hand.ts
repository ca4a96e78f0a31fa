import type { StartContour } from '../contour/numeric';
import { Complex } from '../graph/complex';
import { dot, logDeterminant, toComplex, transposed } from '../kernel/vectors';
import type { Derivatives } from './derivatives';
import { type FlowPoint, type Forces, jacobianRows, type Route } from './route';

/** a + ε conj(b). */
function advance(a: Complex[], epsilon: number, b: Complex[]): Complex[] {
  return a.map((entry, i) => entry.add(b[i].conj().mul(epsilon)));
}

/** The plain flow by the recursions of arXiv:2112.10519, as they are printed, with no automatic differentiation. */
export class HandRoute implements Route {
  constructor(
    private readonly derivatives: Derivatives,
    private readonly contour: StartContour,
    private readonly flowSteps: number,
  ) {}

  forces(point: FlowPoint): Forces {
    const { flowSteps } = this;
    const { action, hessianTimes } = this.derivatives;
    const { epsilon, path, gradients } = this.flow(point);

    // The force is propagated backwards from f = −½ dS/dz, eq. (3.22).
    let f = gradients[flowSteps].map((entry) => entry.mul(-0.5));
    for (let n = flowSteps - 1; n >= 0; n--) {
      const conjugate = f.map((entry) => entry.conj());
      const product = hessianTimes(path[n], conjugate);
      f = f.map((entry, j) => entry.add(product[j].mul(epsilon)));
    }
    const force = this.contour.pullBack(toComplex(point.x), f).map(({ re }) => 2 * re);

    // ∂z/∂ε is propagated forwards, eq. (4.11), and gives the force on τ, eq. (4.10).
    let slope = f.map(() => new Complex(0));
    for (let n = 0; n < flowSteps; n++) {
      slope = advance(advance(slope, epsilon, hessianTimes(path[n], slope)), 1, gradients[n]);
    }
    const tauForce = -dot(slope, gradients[flowSteps]).re / (flowSteps || 1);
    return { z: path[flowSteps], action: action(path[flowSteps]), force, tauForce };
  }

  /** Eq. (3.19), column by column. */
  jacobian(point: FlowPoint): Complex[][] {
    const { epsilon, path } = this.flow(point);
    const x = toComplex(point.x);
    let columns = transposed(jacobianRows(x.length, (u) => this.contour.pullBack(x, u)));
    for (const z of path.slice(0, -1)) {
      columns = columns.map((column) => advance(column, epsilon, this.derivatives.hessianTimes(z, column)));
    }
    return transposed(columns);
  }

  logDetJacobian(point: FlowPoint): Complex {
    return logDeterminant(this.jacobian(point));
  }

  /** Eq. (3.18): z and dS/dz after each number of steps. */
  private flow({ x, tau }: FlowPoint): { epsilon: number; path: Complex[][]; gradients: Complex[][] } {
    const epsilon = tau / (this.flowSteps || 1);
    const path = [this.contour.at(toComplex(x))];
    const gradients = [this.derivatives.gradient(path[0])];
    for (let n = 0; n < this.flowSteps; n++) {
      path.push(advance(path[n], epsilon, gradients[n]));
      gradients.push(this.derivatives.gradient(path[n + 1]));
    }
    return { epsilon, path, gradients };
  }
}
