import { multiplying } from '../contour/matrices';
import { type ContourValues, parameterVector } from '../contour/settings';
import { RunError } from '../errors';
import { Complex } from '../graph/complex';
import { type Inputs, interpret } from '../graph/interpret';
import { type Mass, whiteCoordinates } from '../hmc/mass';
import { Random } from '../hmc/random';
import { runCircuit } from '../linear/circuit';
import { whiteGradient } from '../linear/factor';
import { CircuitMachine } from './circuit-machine';
import { Kernel } from './kernel';
import { type CompiledKernel, MEASURED } from './layout';
import type { Piece, RecordedStep } from './trace-step';
import { FLOW_REACH, randomDirection, trialCircuit, trialFactor, trialLearning } from './trials';
import { complexRows, deviation, largest, logDeterminant, toComplex, unitVector } from './vectors';

const STEPS = 2;
/** Far above rounding. Wrong code is wrong in the first digits. */
const TOLERANCE = 1e-6;
const RADII = [1, 1e-2, 1e2, 1e-4];
/** The whole Jacobian costs N², so only a small one is checked. Of a larger one, a column is. */
const LARGEST_DETERMINANT = 16;

interface Trial {
  x: number[];
  tau: number;
  settings: ContourValues;
  mass: Mass;
}

type Quantities = Record<string, Complex[]>;

/**
 * A C compiler can make wrong code in silence, as GCC 12 has been seen to. This runs a native kernel at one point,
 * against the interpreter. An action that loses most of its digits to rounding differs from it too, so the compiler
 * is blamed only where the same kernel as WebAssembly, which `asWasm` builds, is far nearer.
 */
export async function verifyNative(
  native: CompiledKernel,
  step: RecordedStep,
  asWasm: () => Promise<CompiledKernel>,
): Promise<void> {
  for (const radius of RADII) {
    const trial = trialAt(native, step, radius);
    const expected = interpreted(step, trial);
    if (!(largest([...expected.force, ...expected['τ-force']]) < 1e100)) continue;

    const offBy = (found: Quantities, name: string): number => deviation(found[name], expected[name]);
    const found = computed(native, trial);
    const suspects = Object.keys(expected).filter((name) => !(offBy(found, name) <= TOLERANCE));
    if (suspects.length === 0) return;
    const second = computed(await asWasm(), trial);
    const wrong = suspects.find((name) => offBy(second, name) <= TOLERANCE ** 2);
    if (!wrong) return;
    throw new RunError(`the C compiler has made a kernel whose ${wrong} is wrong: use --engine wasm`);
  }
}

function evaluator(
  { graph, pieces, parameters }: RecordedStep,
  settings: ContourValues,
  tau: number,
): (piece: Piece, inputs: Inputs) => Complex[] {
  const scalars = {
    epsilon: toComplex([tau / (settings.flowSteps || 1)]),
    tau: toComplex([tau]),
    parameters: toComplex(parameterVector(parameters, settings)),
  };
  const multiply = multiplying(settings);
  return (piece, inputs) => interpret(graph, pieces[piece], { ...scalars, ...inputs }, multiply);
}

function trialAt(
  { size, hasFlow, isPreconditioned, structure }: CompiledKernel,
  step: RecordedStep,
  radius: number,
): Trial {
  const random = Random.fromLabels('guard');
  const x = Array.from({ length: size }, () => radius * (0.2 + 0.6 * random.uniform()));
  const mass = { matrix: trialFactor(structure.order, random), centre: new Float64Array(size).fill(radius / 4) };
  const preconditioner = isPreconditioned ? trialFactor(structure.order, random) : undefined;
  const learning = trialLearning(step.parameters, size, random);
  if (!hasFlow) return { x, tau: 0, settings: { flowSteps: 0, ...learning }, mass };

  // One untamed step with ε = 1 shows how fast points move, and how fast they part.
  const evaluate = evaluator(step, { flowSteps: 1, preconditioner, ...learning }, 1);
  const [z, u] = [evaluate('start', { x: toComplex(x) }), toComplex(randomDirection(size, random))];
  const speed = largest(evaluate('gradient', { z }));
  const rate = Math.max(speed / radius, largest(evaluate('stepReverse', { z, u }).map((entry, i) => entry.sub(u[i]))));
  const settings = { flowSteps: STEPS, preconditioner, lambda: 2 * speed * Math.sqrt(size) || 1, ...learning };
  return { x, tau: FLOW_REACH / (rate || 1), settings, mass };
}

function interpreted(step: RecordedStep, { x: start, tau, settings, mass }: Trial): Quantities {
  const evaluate = evaluator(step, settings, tau);
  const steps = settings.flowSteps;
  const x = toComplex(start);
  const path = [evaluate('start', { x })];
  for (let k = 0; k < steps; k++) path.push(evaluate('step', { z: path[k] }));
  const end = { z: path[steps] };

  let [u, slope] = [evaluate('gradient', end), 0];
  for (let k = steps - 1; k >= 0; k--) {
    slope += evaluate('slope', { z: path[k], u }).reduce((sum, { re }) => sum + re, 0);
    u = evaluate('stepReverse', { z: path[k], u });
  }
  const gradient = evaluate('startReverse', { x, u }).map(({ re }) => re);
  const columns = Array.from({ length: x.length <= LARGEST_DETERMINANT ? x.length : 1 }, (_, j) => {
    const first = evaluate('startTangent', { x, dx: unitVector(x.length, j) });
    return path.slice(0, steps).reduce((t, z) => evaluate('stepTangent', { z, t }), first);
  });
  const [[action], [sampled], [sampledSlope]] = (['action', 'sampled', 'sampledSlope'] as const).map((piece) =>
    evaluate(piece, { x, ...end }),
  );
  return {
    force: toComplex(whiteGradient(mass.matrix, gradient)),
    'τ-force': toComplex([slope / STEPS - sampledSlope.re]),
    action: toComplex([action.re - sampled.re, action.re - sampled.re]),
    'slope in θ': evaluate('thetaSlopes', { x, u }),
    Jacobian: columns[0],
    'control variate': interpretedCircuit(),
    feature: evaluate('features', { x, dx: toComplex(whiteCoordinates(mass, start)) }),
    measurement: [action, sampled, ...evaluate('observables', end)],
    identity: evaluate('identities', end),
    ...(columns.length === x.length && { 'det J': [logDeterminant(columns).exp()] }),
  };
}

function computed(compiled: CompiledKernel, { x, tau, settings, mass }: Trial): Quantities {
  const jacobian = compiled.size <= LARGEST_DETERMINANT ? 'banded' : 'none';
  const kernel = new Kernel(compiled, settings, { chains: 1, mass, jacobian });
  const { chains } = kernel;
  whiteCoordinates(mass, x).forEach((y, i) => kernel.position.fill(y, i * chains, (i + 1) * chains));
  kernel.tau.fill(tau);
  const lane = chains - 1;

  kernel.evaluateValue();
  const valueAlone = kernel.value[lane];
  kernel.evaluate(true);
  const value = kernel.value[lane];
  // The force as most steps of a trajectory get it.
  kernel.evaluate(false);
  kernel.measure();
  kernel.evaluateColumn(0);
  kernel.evaluateFeatures();
  kernel.evaluateSlopes();
  const measured = complexRows(kernel.measured, chains, lane);
  return {
    force: toComplex(x.map((_, i) => kernel.gradient[i * chains + lane])),
    'τ-force': toComplex([kernel.tauGradient[lane]]),
    action: toComplex([valueAlone, value]),
    'slope in θ': complexRows(kernel.thetaSlopes, chains, lane),
    Jacobian: complexRows(kernel.flowed, chains, lane),
    'control variate': computedCircuit(compiled),
    feature: toComplex(kernel.features.filter((_, index) => index % chains === lane)),
    measurement: [measured[MEASURED.action], measured[MEASURED.sampled], ...measured.slice(MEASURED.observables)],
    identity: measured.slice(MEASURED.identities, MEASURED.observables),
    'det J': [measured[MEASURED.logDeterminant].exp()],
  };
}

function interpretedCircuit(): Complex[] {
  const circuit = trialCircuit();
  const values = new Float64Array(2 * circuit.slots);
  runCircuit(circuit, values);
  return complexRows(values, 1, 0);
}

function computedCircuit({ binary }: CompiledKernel): Complex[] {
  const machine = new CircuitMachine(binary, trialCircuit());
  machine.run();
  return complexRows(machine.values, machine.lanes, machine.lanes - 1);
}
