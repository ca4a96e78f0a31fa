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

export function writeTo(array: string, ids: Id[], first = 0): Store[][] {
  return ids.map((id, i) => [{ id, place: { array, index: first + i } }]);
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

  const gradient = writeTo('out', outputs.gradient);
  const action = writeTo('action', outputs.action);
  const reverse = writeTo('out', outputs.stepReverse).map((row, i) => [
    ...row,
    { id: outputs.slope[i], place: { array: 'slope', index: 0 }, weight: ONE },
  ]);
  const measured = (['action', 'sampled', 'monitors', 'identities', 'observables'] as const).flatMap((piece) =>
    writeTo('measured', outputs[piece], MEASURED[piece]),
  );
  const blocks: Block[] = [
    { name: 'start', parameters: ['out'], rows: writeTo('out', outputs.start) },
    {
      name: 'startReverse',
      parameters: ['u'],
      rows: [...writeTo('dx', outputs.startReverse), ...writeTo('sampled', outputs.sampledSlope)],
    },
    { name: 'sampledValue', parameters: [], rows: writeTo('sampled', outputs.sampled) },
    { name: 'slopesInTheta', parameters: ['u'], rows: writeTo('thetaSlopes', outputs.thetaSlopes) },
    { name: 'startTangent', parameters: ['out'], rows: writeTo('out', outputs.startTangent) },
    { name: 'step', parameters: ['z', 'out'], rows: [...writeTo('out', outputs.step), ...writeTo('z', saved, size)] },
    { name: 'stepReverse', parameters: ['z', 'u', 'out'], rows: reverse, known },
    { name: 'stepTangent', parameters: ['z', 't', 'out'], rows: writeTo('out', outputs.stepTangent), known },
    { name: 'stepAction', parameters: ['z'], rows: outputs.step.length > 0 ? action : [], known },
    { name: 'finish', parameters: ['z', 'out'], rows: gradient },
    { name: 'finishWithAction', parameters: ['z', 'out'], rows: [...gradient, ...action] },
    { name: 'hessianTimes', parameters: ['z', 't', 'out'], rows: writeTo('out', outputs.hessianTimes) },
    { name: 'basinFeatures', parameters: [], rows: writeTo('features', outputs.features) },
    { name: 'observe', parameters: ['z'], rows: measured },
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
