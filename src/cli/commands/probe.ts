import type { Command } from 'commander';
import type { ProbeOptions, ProbeResult } from '../../api/probe';
import { FLOW_NAMES } from '../../contour/settings';
import type { GivenParams } from '../../model/model';
import { coordinatesText } from '../../report/fields-text';
import { formatHeading, table, wrap } from '../../report/table';
import { formatEstimate, formatReal } from '../../stats/format';
import type { Pair } from '../../stats/results';
import { ROUTE_NAMES } from '../../verify/route';
import { MODEL_ARGUMENT, newCommand, openModel } from '../command';
import { engineFlag, flag, parseChoice, setFlag } from '../flags';
import { parseCount, parseList, parseNumber } from '../numbers';
import { type OutputFlags, print } from '../output';
import { readSettings, type RunFlags } from '../run-flags';

type ProbeFlags = OutputFlags &
  Omit<ProbeOptions<GivenParams>, 'params' | 'settings'> &
  Pick<RunFlags, 'set' | 'settings'>;

function formatProbe(result: ProbeResult): string {
  const { x, z, force, tau, flow, flowSteps, via, jacobian = [], sampled, variables, mapped } = result;
  const real = (value: number): string => formatReal(value, 0);
  const complex = (value: Pair): string => formatEstimate(value, [0, 0]);
  const totals = [
    ...(mapped ? [['action as written', complex(mapped.writtenAction)]] : []),
    [mapped ? 'S' : 'action', complex(result.action)],
    ['log det J', complex(result.logDetJacobian)],
    ['τ-force', real(result.tauForce)],
    ['−|dS/dz|²', real(result.naiveTauForce)],
    ...(sampled
      ? [
          ['sampled action', real(sampled.action)],
          ['sampled τ-force', real(sampled.tauForce)],
        ]
      : []),
  ];
  const nameOf = (i: number): string => variables?.[i] ?? String(i);
  const sites = x.map((value, i) => [
    nameOf(i),
    real(value),
    complex(z[i]),
    ...(mapped ? [real(mapped.x[i])] : []),
    real(force[i]),
    ...(sampled ? [real(sampled.force[i])] : []),
  ]);
  const entries = jacobian.flatMap((row, i) =>
    row.map((entry, j) => [`J[${nameOf(i)}][${nameOf(j)}]`, complex(entry)]),
  );
  const heading = [
    variables ? 'variable' : 'i',
    'x',
    'z',
    ...(mapped ? ['coordinate'] : []),
    'force',
    ...(sampled ? ['sampled force'] : []),
  ];
  return [
    `${formatHeading(result)}\n${flow} flow to τ = ${tau} in ${flowSteps} steps, by the ${via} route`,
    ...[totals, [heading, ...sites], entries].map((rows) => table(rows, '  ').join('\n')),
    wrap(coordinatesText(result.fields) ?? '').join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function probeCommand(): Command {
  return newCommand('probe', 'flow one point, and print its action, forces and log det J', [
    'probe quartic --set n=2 --x -0.5,1 --tau 0.1 --via hand',
  ])
    .argument(...MODEL_ARGUMENT)
    .addOption(setFlag())
    .addOption(flag('--x <a,b,…>', 'the real point (required)', parseList).makeOptionMandatory())
    .addOption(flag('--tau <T>', "the flow time (required, or else the settings' highest)", parseNumber))
    .addOption(flag('--flow-steps <count>', 'the number of Euler steps (default: 10)', parseCount))
    .addOption(flag('--via <route>', `${ROUTE_NAMES.join(', ')} (default: compiled)`, parseChoice(ROUTE_NAMES)))
    .addOption(flag('--flow <name>', `${FLOW_NAMES.join(', ')} (default: plain)`, parseChoice(FLOW_NAMES)))
    .addOption(flag('--lambda <number>', 'Λ, which the tamed flow needs', parseNumber))
    .addOption(
      flag('--settings <file>', "take the learnt contour and the flow from an earlier result's JSON", readSettings),
    )
    .addOption(engineFlag('wasm'))
    .option('--with-jacobian', 'print the whole matrix J too')
    .action(async (name: string, { json, set, settings, ...options }: ProbeFlags) => {
      const model = await openModel(name);
      const { probe } = await import('../../api/probe.js');
      await print({ json }, await probe(model, { ...options, params: set, settings: settings?.settings }), formatProbe);
    });
}
