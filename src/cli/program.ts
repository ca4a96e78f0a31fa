import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { InputError } from '../errors';
import { suggest } from '../suggest';
import { examplesText } from './command';
import { COMMANDS } from './commands';
import { reserveStdout } from './output';
import { mendWords } from './words';

const EXAMPLES = [
  'run quartic',
  'run ./my-model.ts --set a=1/2 --target-error 0.005',
  'scan quartic --over xf=-1:2:0.5 --target-error 0.02',
  'check ./my-model.ts',
  'help run',
];

/** Commander's complaints become `InputError`s, with the nearest name however far off the typed one is. */
function complainThroughErrors(command: Command): Command {
  return command
    .showSuggestionAfterError(false)
    .configureOutput({ outputError: () => undefined })
    .exitOverride((error) => {
      if (error.code.startsWith('commander.help') || error.code === 'commander.version') throw error;
      const message = error.message.replace(/^error: |\.$/g, '');
      const [, typed = ''] = /'([^=]*).*'/s.exec(message) ?? [];
      const help = `see thimble ${command.parent ? `${command.name()} ` : ''}--help`;
      if (error.code === 'commander.unknownCommand') {
        throw new InputError(
          `${message}; ${suggest(
            typed,
            command.commands.map((known) => known.name()),
          )}`,
        );
      }
      const flags = command.options.map(({ long }) => (long as string).slice(2));
      const [, nearest] = /^did you mean (\S+)\?/.exec(suggest(typed.replace(/^-+/, ''), flags)) ?? [];
      const guess = error.code === 'commander.unknownOption' && nearest ? `did you mean --${nearest}? (${help})` : help;
      throw new InputError(`${message}; ${guess}`);
    });
}

export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')) as { version: string };
  const program = new Command('thimble')
    .description('Integrals with a complex weight, by backpropagating HMC on Lefschetz thimbles.')
    .version(version, '-V, --version', 'print the version')
    .addHelpText('after', examplesText(EXAMPLES))
    .addHelpText(
      'after',
      '\nExit codes: 0 done, 1 a check failed or the run broke, 2 bad input,\n130 or 143 interrupted.',
    )
    .hook('preAction', (_, command) => {
      if (command.opts().json) reserveStdout();
    });
  for (const create of COMMANDS) program.addCommand(complainThroughErrors(create()));
  return complainThroughErrors(program);
}

/** Carries out a command line, given without `node` and the script. */
export async function execute(words: readonly string[]): Promise<void> {
  const program = createProgram();
  const names = program.commands.map((command) => command.name());
  const mended = mendWords(words, names);
  if (mended[0] === 'help' && /^[^-]/.test(mended[1] ?? '') && !names.includes(mended[1])) mended.shift();
  await program.parseAsync(mended, { from: 'user' });
}
