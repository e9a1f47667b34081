import type { Command } from 'commander';
import { writeRows } from '../../formats/write.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { Notices } from '../../ml/scoring/notices.js';
import { EXIT } from '../failure.js';
import { nameList } from '../flags.js';
import { examples } from '../help.js';
import { addInputFlags, type InputFlags } from '../input.js';
import { addOutputFlags, chosenFormat, writeOutput, type OutputFlags } from '../output.js';
import { createProgress, type Progress } from '../progress.js';
import type { ScoredFile } from '../score-file.js';

interface Flags extends InputFlags, OutputFlags {
  keep?: string[];
  strict?: boolean;
}

async function open(reference: string, file: string, flags: Flags, progress: Progress): Promise<ScoredFile> {
  const [{ loadReferenced, parseModelReference }, { keeping, readerFor, readToScore, ScoredFile }] =
    await Promise.all([import('../../store/models/model-reference.js'), import('../score-file.js')]);
  const store = await openStore(storeLocation());
  const model = await loadReferenced(store, await parseModelReference(store, reference));
  const notices = new Notices();
  const { scorer, others } = keeping(model, flags.keep);
  const frame = await readToScore({ scorer, saved: model.saved }, file, flags, progress, notices);
  return new ScoredFile(scorer, frame, file === '-' ? 'standard input' : file, {
    isStrict: flags.strict,
    notices,
    reader: readerFor(scorer, flags),
    keep: others,
  });
}

async function predict(reference: string, file: string, flags: Flags): Promise<void> {
  const format = chosenFormat(flags);
  const progress = createProgress();
  try {
    const scored = await open(reference, file, flags, progress);
    const partitions = scored.partitions((rows) =>
      progress.update(`scored ${rows.toLocaleString('en')} rows`),
    );
    const chunks = writeRows(format, scored.schema, partitions, { raw: flags.raw });
    await writeOutput(chunks, flags, progress);
    progress.stop();

    const { rows, failed, firstFailure, notices } = scored;
    for (const { message } of notices.list('row')) console.error(`Warning: ${message}`);
    if (!firstFailure) return;
    console.error(
      `${failed} of ${rows} rows could not be scored. The first is row ${firstFailure.row}: ${firstFailure.error}`,
    );
    if (flags.strict || failed === rows) process.exitCode = EXIT.badInput;
  } finally {
    progress.stop();
  }
}

export function addPredictCommand(program: Command): void {
  addOutputFlags(addInputFlags(program.command('predict')))
    .description('score a file: one output row for each input row, in order')
    .argument('<model>', 'NAME for its live version, NAME@3, or the folder or s3:// URL of a saved model')
    .argument('<file>', 'a path, an s3:// URL, or - for standard input')
    .option('--keep <name,...>', "add these features of the model, or paths into the file's rows", nameList)
    .option('--strict', "exit with 2 if any row cannot be scored, or has none of the model's columns")
    .addHelpText(
      'after',
      examples(
        'millrace predict penguins examples/penguins/penguins.csv',
        'millrace predict penguins@3 new.csv --out scored.parquet',
      ),
    )
    .action(predict);
}
