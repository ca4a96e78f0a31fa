import type { Command } from 'commander';
import type { ModelListing } from '../../api/models';
import { fieldsText } from '../../report/fields-text';
import { formatParams, printable, table, wrap } from '../../report/table';
import { newCommand } from '../command';
import { type OutputFlags, print } from '../output';

function formatModel({ name, description = '', params, size, fields, observables }: ModelListing): string {
  const facts = [
    ['parameters', formatParams(params) || 'none'],
    ['variables', fields ? `${size}, in ${fieldsText(fields)}` : String(size)],
    ['observables', observables.join(', ')],
  ];
  return [printable(name), ...wrap(description, '  '), ...table(facts, '  ')].join('\n');
}

export function modelsCommand(): Command {
  return newCommand('models', 'list the built-in models, their parameters and defaults', ['models']).action(
    async (flags: OutputFlags) => {
      const { listModels } = await import('../../api/models.js');
      await print(flags, await listModels(), (models) => models.map(formatModel).join('\n\n'));
    },
  );
}
