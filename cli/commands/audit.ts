import type { Command } from 'commander';
import { quote } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import type { Audit } from '../../stream/audit/audit.js';
import { EXIT } from '../failure.js';
import { count, JSON_FLAG, print } from '../flags.js';
import { examples } from '../help.js';
import { kafkaFor } from '../topics/kafka-for.js';

interface Flags {
  from: string;
  to: string;
  last: number;
  maxEventBytes?: number;
  maxDepth?: number;
  json?: boolean;
}

async function auditText({ predictions, audited, features }: Audit): Promise<string> {
  const { formatTable } = await import('../../ml/columns/table.js');
  const rows = features.map(({ name, compared, mismatched, late, short }) => [
    name,
    compared,
    mismatched,
    late,
    short,
  ]);
  const mismatches = features.flatMap(({ name, examples: found }) =>
    found.map(
      ({ partition, offset, scored, expected }) =>
        `${quote(name)} was ${quote(scored)} for offset ${offset} of partition ${partition}, and the topic gives ${quote(expected)}.`,
    ),
  );
  return [
    `Audited ${audited.toLocaleString('en')} of the latest ${counted(predictions, 'prediction')}.`,
    formatTable(
      ['feature', 'compared', 'mismatched', 'differ by late events', 'differ by short windows'],
      rows,
    ),
    ...mismatches,
  ].join('\n');
}

async function run(model: string, { from, to, last, maxEventBytes, maxDepth, json }: Flags): Promise<void> {
  const { auditModel } = await import('../../stream/audit/audit-model.js');
  const found = await auditModel(await kafkaFor(from, to), {
    model,
    from,
    to,
    last,
    maxEventBytes,
    maxDepth,
  });
  print({ json: found, text: await auditText(found) }, { json });
  if (found.features.some(({ mismatched }) => mismatched > 0)) process.exitCode = EXIT.refused;
}

export function addAuditCommand(program: Command): void {
  program
    .command('audit')
    .description(
      "compute a model's windows again from a topic, and compare them with those that its scorer kept",
    )
    .argument('<model>', 'as the scorer was given it')
    .requiredOption('--from <topic>', "the scorer's topic of events")
    .requiredOption('--to <topic>', "the scorer's topic of predictions")
    .option('--last <offsets>', "how many of each partition's latest predictions to audit", count, 100_000)
    .option('--max-event-bytes <bytes>', 'as the scorer was given it', count)
    .option('--max-depth <levels>', 'as the scorer was given it', count)
    .option(...JSON_FLAG)
    .addHelpText('after', examples('millrace audit fraud --from payments --to scores'))
    .action(run);
}
