import type { Command } from 'commander';
import { InputError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { writeRows } from '../../formats/write.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import type { Source } from '../../ml/columns/source.js';
import { Notices } from '../../ml/scoring/notices.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import { EXIT } from '../failure.js';
import { nameList } from '../flags.js';
import { examples } from '../help.js';
import { addInputFlags, type InputFlags } from '../input.js';
import { addOutputFlags, chosenFormat, writeOutput, type OutputFlags } from '../output.js';
import { createProgress, type Progress } from '../progress.js';
import type { ScoredFile } from '../score-file.js';

interface Flags extends InputFlags, OutputFlags {
  history?: string[];
  keep?: string[];
  strict?: boolean;
}

const nameOf = (file: string): string => (file === '-' ? 'standard input' : file);

async function open(reference: string, file: string, flags: Flags, progress: Progress): Promise<ScoredFile> {
  const [
    { loadReferenced, parseModelReference },
    { keeping, readerFor, readToScore, ScoredFile },
    { windowPlanOf },
  ] = await Promise.all([
    import('../../store/models/model-reference.js'),
    import('../score-file.js'),
    import('../../ml/feature/derived/window-plans.js'),
  ]);
  const store = await openStore(storeLocation());
  const model = await loadReferenced(store, await parseModelReference(store, reference));
  const notices = new Notices();
  const { scorer, kept, others } = keeping(model, flags.keep);
  const [{ saved }, plan, { history = [], missing }] = [model, windowPlanOf(model, kept), flags];
  if (new Set([file, ...history]).size <= history.length)
    throw new InputError(
      '--history names a file twice, or the file that is scored, so its rows would count twice. Name each once.',
    );
  if (!plan && history.length > 0) notices.warn('--history was not read, since the model needs no window.');
  const frame = await readToScore({ scorer, saved, windows: plan }, file, flags, progress, notices);

  async function computeWindows(windows: WindowPlan): Promise<Source> {
    const { fileWindows, historyWarnings } = await import('../features/file-windows.js');
    const files = [{ name: nameOf(file), frame }];
    // The flags are about the file that is scored, and the history may have another format.
    for (const past of history)
      files.push({
        name: nameOf(past),
        frame: await readToScore({ saved, windows }, past, { missing }, progress, notices),
      });
    progress.update('computing windows');
    const source = await fileWindows(windows, files);
    for (const warning of await historyWarnings(source, files)) notices.warn(warning);
    return source;
  }

  return new ScoredFile(scorer, frame, nameOf(file), {
    windows: plan && { plan, source: await computeWindows(plan) },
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

    const { rows, failed, short, firstFailure, notices } = scored;
    for (const { message } of notices.list('row')) console.error(`Warning: ${message}`);
    if (short > 0)
      console.error(
        `Warning: ${short.toLocaleString('en')} of ${counted(rows, 'row')} had a short window, which reaches back past the earliest event. ` +
          `Give ${flags.history ? 'still ' : ''}earlier events with --history.`,
      );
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
    .option(
      '--history <file>',
      "earlier events, which the model's windows cover too; may be repeated",
      (path, before?: string[]) => [...(before ?? []), path],
    )
    .option('--keep <name,...>', "add these features of the model, or paths into the file's rows", nameList)
    .option('--strict', "exit with 2 if any row cannot be scored, or has none of the model's columns")
    .addHelpText(
      'after',
      examples(
        'millrace predict penguins examples/penguins/penguins.csv',
        'millrace predict penguins@3 new.csv --out scored.parquet',
        'millrace predict fraud today.jsonl --history last-week.parquet --keep n_1h',
      ),
    )
    .action(predict);
}
