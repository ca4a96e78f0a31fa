import { Builder } from '../compile/builder';
import type { Procedure } from '../compile/code';
import type { Int, IntLike } from '../compile/values';
import { type Control, control, JacobianMethod, MEASURED } from './layout';

/** What the loops round the compiled blocks need to know. */
export interface KernelShape {
  lanes: number;
  size: number;
  frameBytes: number;
  measuredEntries: number;
  featureCount: number;
  slopeCount: number;
  addresses: Record<
    | 'x'
    | 'dx'
    | 'epsilon'
    | 'tau'
    | 'parameters'
    | 'slope'
    | 'action'
    | 'sampled'
    | 'measured'
    | 'features'
    | 'thetaSlopes'
    | 'order',
    number
  >;
}

/** Shorthands for the places in a kernel's memory. */
export class Places {
  readonly steps: Int;
  private readonly frames: Int;
  private readonly buffers: Int;

  constructor(
    private readonly code: Builder,
    private readonly shape: KernelShape,
  ) {
    this.steps = control(code, 'steps');
    this.frames = control(code, 'frames');
    this.buffers = control(code, 'buffers');
  }

  frame(step: IntLike): Int {
    return this.frames.add(this.code.int(step).mul(this.shape.frameBytes));
  }

  buffer(step: IntLike): Int {
    return this.code.loadInt(this.buffers.add(this.code.int(step).mul(4)));
  }

  /** Entry i of an array of real vectors; a complex entry takes two. */
  vector(array: IntLike, i: IntLike): Int {
    return this.code.int(i).mul(this.code.vectorBytes).add(array);
  }

  /** Runs `write` on each vector of chains, which it gets as an offset into the batch arrays. */
  forEachGroup(write: (group: Int) => void): void {
    this.code.loop(0, control(this.code, 'rowBytes'), write, this.code.vectorBytes);
  }

  /** Copies `count` real vectors into the rows of a batch array. */
  publish(batch: Control, group: Int, source: IntLike, count: number): void {
    const { code } = this;
    const [first, rowBytes] = [control(code, batch).add(group), control(code, 'rowBytes')];
    code.loop(0, count, (i) => code.store(first.add(i.mul(rowBytes)), code.load(this.vector(source, i))));
  }
}

/** Copies one vector of chains from the batch, as they stand there. */
function loadPosition(code: Builder, at: Places, group: Int, target: number, size: number): void {
  const [position, rowBytes] = [control(code, 'position').add(group), control(code, 'rowBytes')];
  code.loop(0, size, (i) => code.store(at.vector(target, i), code.load(position.add(i.mul(rowBytes)))));
}

/** Puts their x in its array. */
function loadX(code: Builder, at: Places, group: Int, { size, addresses }: KernelShape): void {
  loadPosition(code, at, group, addresses.x, size);
  const mass = control(code, 'mass');
  code.when(mass, () => {
    code.call('unwhiten', mass, addresses.x);
    const centre = control(code, 'centre');
    code.loop(0, size, (i) => {
      const x = at.vector(addresses.x, i);
      code.store(x, code.load(x).add(code.broadcast(centre.add(i.mul(8)))));
    });
  });
}

/** `flowGroup(group)`: takes one vector of chains from the batch, and fills the frames. */
function flowGroup(shape: KernelShape): Procedure {
  const { lanes, addresses } = shape;
  return Builder.procedure({ name: 'flowGroup', lanes, parameterCount: 1 }, (code, [group]) => {
    const at = new Places(code, shape);
    loadX(code, at, group, shape);
    const inverseSteps = code.broadcast(control(code, 'inverseSteps'));
    const tau = code.load(control(code, 'tau').add(group));
    code.store(addresses.tau, tau);
    code.store(addresses.epsilon, tau.mul(inverseSteps));
    code.call('start', at.frame(0));
    code.loop(0, at.steps, (k) => code.call('step', at.frame(k), at.frame(k.add(1))));
  });
}

/** Puts dS/dz at the end of the flow in its buffer, and publishes the potential, and Re S after each step. */
function finishWithValue(code: Builder, at: Places, group: Int, { action, sampled }: KernelShape['addresses']): void {
  code.call('finishWithAction', at.frame(at.steps), at.buffer(at.steps));
  code.call('sampledValue');
  code.store(control(code, 'value').add(group), code.load(action).sub(code.load(sampled)));
  const [first, rowBytes] = [control(code, 'actions').add(group), control(code, 'rowBytes')];
  const publishStep = (step: Int): void => code.store(first.add(step.mul(rowBytes)), code.load(action));
  publishStep(at.steps);
  code.loop(0, at.steps, (step) => {
    code.call('stepAction', at.frame(step));
    publishStep(step);
  });
}

/** `value()`: the potential with no force. It is Re S(z(x, τ)), less the part of log |det J| that is sampled. */
function value(shape: KernelShape): Procedure {
  return Builder.procedure({ name: 'value', lanes: shape.lanes, parameterCount: 0, exported: true }, (code) => {
    const at = new Places(code, shape);
    at.forEachGroup((group) => {
      code.call('flowGroup', group);
      finishWithValue(code, at, group, shape.addresses);
    });
  });
}

/** `force(withValue)`: the gradient of the potential in x and τ, by backpropagation (sections 3.3 and 4.3). */
function force(shape: KernelShape): Procedure {
  const { lanes, size, addresses } = shape;
  return Builder.procedure({ name: 'force', lanes, parameterCount: 1, exported: true }, (code, [withValue]) => {
    const at = new Places(code, shape);
    at.forEachGroup((group) => {
      code.call('flowGroup', group);
      code.when(withValue.less(1), () => code.call('finish', at.frame(at.steps), at.buffer(at.steps)));
      code.when(withValue, () => finishWithValue(code, at, group, addresses));

      code.store(addresses.slope, 0);
      code.loop(0, at.steps, (back) => {
        const k = at.steps.sub(back).sub(1);
        code.call('stepReverse', at.frame(k), at.buffer(k.add(1)), at.buffer(k));
      });
      code.call('startReverse', at.buffer(0));
      const tauGradient = code.load(addresses.slope).mul(code.broadcast(control(code, 'inverseSteps')));
      code.store(control(code, 'tauGradient').add(group), tauGradient.sub(code.load(addresses.sampled)));

      const mass = control(code, 'mass');
      code.when(mass, () => code.call('whiten', mass, addresses.dx));
      at.publish('gradient', group, addresses.dx, size);
    });
  });
}

/** `features()`: what tells basins apart. It needs no flow. */
function features(shape: KernelShape): Procedure {
  const { lanes, size, addresses } = shape;
  return Builder.procedure({ name: 'features', lanes, parameterCount: 0, exported: true }, (code) => {
    const at = new Places(code, shape);
    at.forEachGroup((group) => {
      loadX(code, at, group, shape);
      loadPosition(code, at, group, addresses.dx, size);
      code.call('basinFeatures');
      at.publish('features', group, addresses.features, shape.featureCount);
    });
  });
}

/** `thetaSlopes()`: how S − log det J changes with each parameter of a learnt contour. */
function thetaSlopes(shape: KernelShape): Procedure {
  const { lanes, slopeCount, addresses } = shape;
  return Builder.procedure({ name: 'thetaSlopes', lanes, parameterCount: 0, exported: true }, (code) => {
    const at = new Places(code, shape);
    at.forEachGroup((group) => {
      code.call('flowGroup', group);
      code.call('finish', at.frame(0), at.buffer(0));
      code.call('slopesInTheta', at.buffer(0));
      at.publish('thetaSlopes', group, addresses.thetaSlopes, 2 * slopeCount);
    });
  });
}

/** `measure(method)`: the action, log det J and the observables, with x and z. */
function measure(shape: KernelShape, hasSystem: boolean): Procedure {
  const { lanes, size, addresses } = shape;
  return Builder.procedure({ name: 'measure', lanes, parameterCount: 1, exported: true }, (code, [method]) => {
    const at = new Places(code, shape);
    const result = at.vector(addresses.measured, 2 * MEASURED.logDeterminant);
    const isMethod = (wanted: JacobianMethod): Int => method.less(wanted + 1).sub(method.less(wanted));
    at.forEachGroup((group) => {
      code.call('flowGroup', group);
      code.call('observe', at.frame(at.steps));
      code.when(control(code, 'actionGradient'), () => {
        code.call('finish', at.frame(at.steps), at.buffer(at.steps));
        at.publish('actionGradient', group, at.buffer(at.steps), 2 * size);
      });
      code.store(result, 0);
      code.store(at.vector(result, 1), 0);
      code.when(isMethod(JacobianMethod.Declared), () => {
        const sampled = at.vector(addresses.measured, 2 * MEASURED.sampled);
        for (const part of [0, 1]) code.store(at.vector(result, part), code.load(at.vector(sampled, part)));
      });
      code.when(isMethod(JacobianMethod.Tangents), () => code.call('jacobianByTangents', result));
      if (hasSystem) code.when(isMethod(JacobianMethod.System), () => code.call('jacobianBySystem', result));
      at.publish('measured', group, addresses.measured, 2 * shape.measuredEntries);
      at.publish('configuration', group, addresses.x, size);
      at.publish('flowed', group, at.frame(at.steps), 2 * size);
    });
  });
}

export function forceProcedures(shape: KernelShape, hasSystem: boolean): Procedure[] {
  return [flowGroup(shape), value(shape), force(shape), features(shape), thetaSlopes(shape), measure(shape, hasSystem)];
}
