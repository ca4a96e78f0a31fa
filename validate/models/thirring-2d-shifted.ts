import { complex, defineModel } from 'thimble-hmc';
import thirring from 'thimble-hmc/models/thirring-2d';

export default defineModel({
  ...thirring,
  name: 'thirring-2d-shifted',
  // Lifting the time links takes part of mu out of the determinant, and puts it into the bosonic action.
  contour: ({ A }) => ({ A: complex(A, [[[0.03]], [[0]]]) }),
});
