import { loadModel } from 'thimble-hmc';
import { expect, it } from 'vitest';
import { CompiledAction } from '../../src/kernel/compiled-action';
import { Rates } from '../../src/kernel/preconditioner';
import { bindModel } from '../../src/model/problem';
import { localRate } from '../../src/basins/rate';

it.each([9, 64, 1024])(
  'the preconditioner brings the fastest of %i modes to a rate near 1, with O(N) entries',
  async (n) => {
    const derivatives = await CompiledAction.compile(bindModel(await loadModel('quartic'), { n }));
    const origin = new Float64Array(2 * n);
    const rates = new Rates(derivatives, [origin]);
    // The free lattice Laplacian reaches 4/dt, with dt = 2/n.
    expect(rates.fastest / (2 * n)).toBeCloseTo(1, 1);
    const preconditioner = rates.preconditioner(1e-7 * rates.fastest);
    expect(preconditioner.values.length).toBe(n === 9 ? 36 : n - 1);
    expect(Math.abs(Math.log(localRate(derivatives, origin, preconditioner)))).toBeLessThan(0.25);
  },
);
