import { Builder } from '../compile/builder';
import type { Procedure } from '../compile/code';
import type { Int, IntLike, RealLike } from '../compile/values';
import { type KernelShape, Places } from './force-code';
import { control } from './layout';

/** Shorthands for filling the matrix whose determinant is wanted. Rows and columns go by position in `order`. */
class Assembly {
  readonly at: Places;
  readonly colours: Int;
  readonly reach: Int;
  private readonly matrix: Int;
  private readonly rowStride: Int;

  constructor(
    private readonly code: Builder,
    private readonly shape: KernelShape,
  ) {
    this.at = new Places(code, shape);
    this.colours = control(code, 'colours');
    this.reach = control(code, 'reach');
    this.matrix = control(code, 'matrix');
    this.rowStride = control(code, 'rowStride');
  }

  clear(from: IntLike, to: IntLike): void {
    this.code.loop(from, to, (address) => this.code.store(address, 0), this.code.vectorBytes);
  }

  variable(position: Int): Int {
    return this.code.loadInt(position.mul(4).add(this.shape.addresses.order));
  }

  entry(row: Int, column: Int): Int {
    return this.at.vector(this.matrix, row.mul(this.rowStride).add(column).mul(2));
  }

  add(row: Int, column: Int, re: RealLike, im?: RealLike): void {
    const { code } = this;
    const address = this.entry(row, column);
    code.store(address, code.load(address).add(re));
    if (im) code.store(this.at.vector(address, 1), code.load(this.at.vector(address, 1)).add(im));
  }

  /** Makes `array` the sum of the unit vectors of one colour. `width` is 1 for a real array and 2 for a complex one. */
  seed(array: IntLike, width: number, colour: Int): void {
    const { code, at } = this;
    this.clear(array, at.vector(array, width * this.shape.size));
    code.loop(
      colour,
      this.shape.size,
      (j) => code.store(at.vector(array, this.variable(j).mul(width)), 1),
      this.colours,
    );
  }

  /** Visits each seed j of a colour, and each position i that it can reach. */
  forEachCoupling(colour: Int, visit: (i: Int, j: Int) => void): void {
    const { code, reach } = this;
    const { size } = this.shape;
    const reached = (j: Int): void => code.loop(j.sub(reach).max(0), j.add(reach).add(1).min(size), (i) => visit(i, j));
    code.loop(colour, size, reached, this.colours);
  }

  /** Runs `fill` on a zeroed matrix, and writes its log det at `result`. */
  determinant(result: Int, fill: () => void): void {
    const { code } = this;
    this.clear(control(code, 'matrixStorage'), control(code, 'matrixStorageEnd'));
    fill();
    code.call(
      'logDeterminant',
      control(code, 'matrixSize'),
      control(code, 'halfWidth'),
      this.matrix,
      this.rowStride,
      result,
    );
  }
}

/** Pushes the tangent `dx` through the flow, eq. (3.19), and gives where it ends up. */
function pushTangent(code: Builder, at: Places): Int {
  code.call('startTangent', at.buffer(0));
  code.loop(0, at.steps, (k) => code.call('stepTangent', at.frame(k), at.buffer(k), at.buffer(k.add(1))));
  return at.buffer(at.steps);
}

/** Columns of J that are further apart than its band is wide do not overlap, so one tangent gives them all. */
export function jacobianByTangents(shape: KernelShape): Procedure {
  return Builder.procedure({ name: 'jacobianByTangents', lanes: shape.lanes, parameterCount: 1 }, (code, [result]) => {
    const matrix = new Assembly(code, shape);
    const { at } = matrix;
    matrix.determinant(result, () =>
      code.loop(0, matrix.colours, (colour) => {
        matrix.seed(shape.addresses.dx, 1, colour);
        const tangent = pushTangent(code, at);
        matrix.forEachCoupling(colour, (i, j) => {
          const [from, to] = [at.vector(tangent, matrix.variable(i).mul(2)), matrix.entry(j, i)];
          code.store(to, code.load(from));
          code.store(at.vector(to, 1), code.load(at.vector(from, 1)));
        });
      }),
    );
  });
}

/**
 * With A = B⁻¹, J is dense even for a chain of sites. But take the tangents u_k and their conjugates v_k as unknowns,
 * with v₀ = u₀ and u_K = 0, in the equations
 *
 *     B (u_k − u_{k+1}) + ε conj(H_k) v_k = 0    (k < K)        B (v_{k+1} − v_k) − ε H_k u_k = 0    (k < K − 1).
 *
 * Site by site, in the order u₀ u₁ v₁ u₂ v₂ …, this system is banded, and its determinant is det J (det B)^(2K−1).
 */
export function jacobianBySystem(shape: KernelShape): Procedure {
  return Builder.procedure({ name: 'jacobianBySystem', lanes: shape.lanes, parameterCount: 1 }, (code, [result]) => {
    const matrix = new Assembly(code, shape);
    const { at, reach } = matrix;
    const [seed, product] = [at.buffer(0), at.buffer(1)];
    const perSite = at.steps.mul(2).sub(1);
    const u = (site: Int, k: Int): Int => site.mul(perSite).add(k.mul(2).sub(1).max(0));
    const v = (site: Int, k: Int): Int => site.mul(perSite).add(k.mul(2));
    const epsilon = code.load(shape.addresses.epsilon);
    const band = control(code, 'band');

    const addCoupling = (k: Int, i: Int, j: Int): void => {
      const hessian = at.vector(product, matrix.variable(i).mul(2));
      const [re, im] = [code.load(hessian).mul(epsilon), code.load(at.vector(hessian, 1)).mul(epsilon)];
      const b = code.broadcast(band.add(i.mul(reach.mul(2)).add(j).add(reach).mul(8)));
      const next = k.add(1);
      matrix.add(u(i, k), u(j, k), b);
      matrix.add(u(i, k), v(j, k), re, im.neg());
      code.when(next.less(at.steps), () => {
        matrix.add(u(i, k), u(j, next), b.neg());
        matrix.add(v(i, next), v(j, next), b);
        matrix.add(v(i, next), v(j, k), b.neg());
        matrix.add(v(i, next), u(j, k), re.neg(), im.neg());
      });
    };
    matrix.determinant(result, () =>
      code.loop(0, matrix.colours, (colour) => {
        matrix.seed(seed, 2, colour);
        code.loop(0, at.steps, (k) => {
          code.call('hessianTimes', at.frame(k), seed, product);
          matrix.forEachCoupling(colour, (i, j) => addCoupling(k, i, j));
        });
      }),
    );
  });
}

/** Pushes the unit vector of one variable through the flow. */
function pushColumn(code: Builder, assembly: Assembly, { size, addresses }: KernelShape, column: Int): Int {
  const { at } = assembly;
  assembly.clear(addresses.dx, at.vector(addresses.dx, size));
  code.store(at.vector(addresses.dx, column), 1);
  return pushTangent(code, at);
}

/** `jacobianColumn(column)`: publishes one column of J in the place of z. */
export function jacobianColumn(shape: KernelShape): Procedure {
  const signature = { name: 'jacobianColumn', lanes: shape.lanes, parameterCount: 1, exported: true };
  return Builder.procedure(signature, (code, [column]) => {
    const assembly = new Assembly(code, shape);
    assembly.at.forEachGroup((group) => {
      code.call('flowGroup', group);
      assembly.at.publish('flowed', group, pushColumn(code, assembly, shape, column), 2 * shape.size);
    });
  });
}

/** `forceByJacobian()`: the gradient in x as Re(dS/dz · J), eq. (3.9). It is what backpropagation is measured against. */
export function forceByJacobian(shape: KernelShape): Procedure {
  const { lanes, size } = shape;
  return Builder.procedure({ name: 'forceByJacobian', lanes, parameterCount: 0, exported: true }, (code) => {
    const assembly = new Assembly(code, shape);
    const { at } = assembly;
    at.forEachGroup((group) => {
      code.call('flowGroup', group);
      const gradient = at.frame(at.steps.add(1));
      code.call('finish', at.frame(at.steps), gradient);
      code.loop(0, size, (j) => {
        const tangent = pushColumn(code, assembly, shape, j);
        const sum = code.variable(0);
        code.loop(
          0,
          2 * size,
          (i) => {
            const part = (offset: number): RealLike =>
              code.load(at.vector(gradient, i.add(offset))).mul(code.load(at.vector(tangent, i.add(offset))));
            sum.set(sum.get().add(code.real(part(0)).sub(part(1))));
          },
          2,
        );
        code.store(
          control(code, 'gradient')
            .add(group)
            .add(j.mul(control(code, 'rowBytes'))),
          sum.get(),
        );
      });
    });
  });
}
