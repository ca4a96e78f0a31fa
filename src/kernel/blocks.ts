import { type Block, type BlockContext, compileBlock } from '../compile/block';
import type { Procedure } from '../compile/code';
import type { MemoryPlan } from '../compile/memory';
import { chooseResiduals, type Residence } from '../compile/residuals';
import { PlanPacker, planProcedures, series, solveFactor } from '../compile/routines/linear-algebra';
import type { Store } from '../compile/statements';
import { type Expressions, type Id, Kind, ONE } from '../graph/expressions';
import { seriesOf } from '../graph/graph';
import type { Simplified } from '../graph/simplify';
import { costOf } from '../matrix/plan';
import { control, MEASURED } from './layout';
import type { Piece } from './trace-step';

/** A row for each entry of some arrays. They are made as they are read, since a large model has millions. */
export function* writeTo(...targets: [array: string, ids: Id[], first?: number][]): Iterable<Store[]> {
  for (const [array, ids, first = 0] of targets) {
    for (let i = 0; i < ids.length; i++) yield [{ id: ids[i], place: { array, index: first + i } }];
  }
}

function* reverseRows({ stepReverse, slope }: Simplified<Piece>['outputs']): Iterable<Store[]> {
  for (let index = 0; index < stepReverse.length; index++) {
    yield [
      { id: stepReverse[index], place: { array: 'out', index } },
      { id: slope[index], place: { array: 'slope', index: 0 }, weight: ONE },
    ];
  }
}

/** The straight-line parts of a flow's kernel, and the number of complex entries in a frame. */
export function flowBlocks(
  { expressions, outputs }: Simplified<Piece>,
  residence: Residence,
): { blocks: Block[]; frameEntries: number } {
  const size = outputs.start.length;
  const computedByStep = expressions.needed(outputs.step);
  const sharedResults: Id[] = [];
  expressions.needed(outputs.action).forEach((isNeeded, id) => {
    if (isNeeded && expressions.kindOf(id) === Kind.Result && computedByStep[expressions.operandOf(id)])
      sharedResults.push(id);
  });
  const derivatives = [...outputs.stepReverse, ...outputs.slope, ...outputs.stepTangent];
  const saved = [...new Set([...chooseResiduals(expressions, derivatives, ['u', 't'], residence), ...sharedResults])];
  const known = new Map(saved.map((id, k) => [id, { array: 'z', index: size + k }]));

  const measured = (['action', 'sampled', 'monitors', 'identities', 'observables'] as const).map(
    (piece): [string, Id[], number] => ['measured', outputs[piece], MEASURED[piece]],
  );
  const blocks: Block[] = [
    { name: 'start', parameters: ['out'], rows: writeTo(['out', outputs.start]) },
    {
      name: 'startReverse',
      parameters: ['u'],
      rows: writeTo(['dx', outputs.startReverse], ['sampled', outputs.sampledSlope]),
    },
    { name: 'sampledValue', parameters: [], rows: writeTo(['sampled', outputs.sampled]) },
    { name: 'slopesInTheta', parameters: ['u'], rows: writeTo(['thetaSlopes', outputs.thetaSlopes]) },
    { name: 'startTangent', parameters: ['out'], rows: writeTo(['out', outputs.startTangent]) },
    { name: 'step', parameters: ['z', 'out'], rows: writeTo(['out', outputs.step], ['z', saved, size]) },
    { name: 'stepReverse', parameters: ['z', 'u', 'out'], rows: reverseRows(outputs), known },
    { name: 'stepTangent', parameters: ['z', 't', 'out'], rows: writeTo(['out', outputs.stepTangent]), known },
    {
      name: 'stepAction',
      parameters: ['z'],
      rows: outputs.step.length > 0 ? writeTo(['action', outputs.action]) : [],
      known,
    },
    { name: 'finish', parameters: ['z', 'out'], rows: writeTo(['out', outputs.gradient]) },
    {
      name: 'finishWithAction',
      parameters: ['z', 'out'],
      rows: writeTo(['out', outputs.gradient], ['action', outputs.action]),
    },
    { name: 'hessianTimes', parameters: ['z', 't', 'out'], rows: writeTo(['out', outputs.hessianTimes]) },
    { name: 'basinFeatures', parameters: [], rows: writeTo(['features', outputs.features]) },
    { name: 'observe', parameters: ['z'], rows: writeTo(...measured) },
  ];
  return { blocks, frameEntries: size + saved.length };
}

/** Compiles blocks, and puts before them the routines that they call. */
export function compileBlocks(
  blocks: Block[],
  setting: Omit<BlockContext, 'callRoutine'> & { expressions: Expressions; memory: MemoryPlan },
): { procedures: Procedure[]; costs: Record<string, number> } {
  const routines = new Map<unknown, Procedure[]>();
  const include = (write: (lanes: number) => Procedure | Procedure[]): void => {
    if (!routines.has(write)) routines.set(write, [write(setting.lanes)].flat());
  };
  const packer = new PlanPacker(setting.memory, 16 * setting.lanes);
  const context: BlockContext = {
    ...setting,
    callRoutine(code, { routine, operandCount }, operands) {
      if (typeof routine !== 'string') {
        include(planProcedures);
        code.call(...packer.pack(routine, operands));
        return costOf(routine.instructions);
      }
      const number = seriesOf(routine);
      include(number === undefined ? solveFactor : series);
      if (number === undefined) code.call('solveFactor', control(code, 'preconditioner'), operands);
      else code.call('series', code.loadInt(control(code, 'series').add(4 * number)), operandCount, operands);
      // The cost depends on a pattern that is set at run time.
      return 0;
    },
  };
  const compiled = blocks.map((block) => compileBlock(block, context));
  return {
    procedures: [...routines.values(), ...compiled.map(({ procedures }) => procedures)].flat(),
    costs: Object.fromEntries(blocks.map(({ name }, k) => [name, compiled[k].cost])),
  };
}
