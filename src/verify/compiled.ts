import type { ContourValues } from '../contour/settings';
import { Complex } from '../graph/complex';
import type { JacobianChoice } from '../kernel/costs';
import { Kernel } from '../kernel/kernel';
import { type CompiledKernel, MEASURED } from '../kernel/layout';
import { complexRows, principal, transposed } from '../kernel/vectors';
import type { FlowPoint, Forces, Route } from './route';

/** The kernel that runs use, at one point. */
export class CompiledRoute implements Route {
  private readonly withoutJacobian: Kernel;
  private withJacobian?: Kernel;

  constructor(
    private readonly compiled: CompiledKernel,
    private readonly settings: ContourValues,
    private readonly choice: JacobianChoice = 'cheapest',
  ) {
    this.withoutJacobian = new Kernel(compiled, settings, { chains: 1, jacobian: 'none' });
  }

  forces(point: FlowPoint): Forces {
    const kernel = placed(this.withoutJacobian, point);
    kernel.measure();
    const [z, measured] = [flowedOf(kernel), measuredOf(kernel)];
    const [sampled, phase] = [measured[MEASURED.sampled], measured[MEASURED.action].im];
    kernel.evaluate(true);
    const force = point.x.map((_, i) => -kernel.gradient[i * kernel.chains]);
    return {
      z,
      action: new Complex(kernel.value[0] + sampled.re, phase),
      sampled,
      force,
      tauForce: -kernel.tauGradient[0],
    };
  }

  jacobian(point: FlowPoint): Complex[][] {
    const kernel = placed(this.withoutJacobian, point);
    const columns = point.x.map((_, column) => {
      kernel.evaluateColumn(column);
      return flowedOf(kernel);
    });
    return transposed(columns);
  }

  logDetJacobian(point: FlowPoint): Complex {
    this.withJacobian ??= new Kernel(this.compiled, this.settings, { chains: 1, jacobian: this.choice });
    const kernel = placed(this.withJacobian, point);
    kernel.measure();
    return principal(measuredOf(kernel)[MEASURED.logDeterminant]);
  }
}

/** Puts every chain at the point. */
function placed(kernel: Kernel, { x, tau }: FlowPoint): Kernel {
  x.forEach((value, i) => kernel.position.fill(value, i * kernel.chains, (i + 1) * kernel.chains));
  kernel.tau.fill(tau);
  return kernel;
}

function flowedOf({ flowed, chains }: Kernel): Complex[] {
  return complexRows(flowed, chains, 0);
}

function measuredOf({ measured, chains }: Kernel): Complex[] {
  return complexRows(measured, chains, 0);
}
