import { escapeControls, InputError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { readOptions, type MalformedRow, type ReadOptions } from '../../formats/reading.js';
import type { Frame } from '../../ml/frame/frame.js';
import { matchNames } from '../../ml/spelling/names.js';
import { draftRecipe, type DraftOptions } from '../../recipe/advice/draft.js';
import { recipeText } from '../../recipe/advice/recipe-text.js';
import { spelledTypes } from '../../recipe/advice/spelled-types.js';
import { draftSummary } from '../../recipe/advice/summary.js';
import { readInput, type InputFlags } from '../input.js';
import { createProgress, type Progress } from '../progress.js';
import { destinationOf, nextStep, writeRecipe, type DestinationFlags } from './destination.js';

export type InitFlags = InputFlags & DestinationFlags & DraftOptions;

/** More than this share of malformed rows means that the file was misunderstood. */
const MOST_MALFORMED = 0.01;

function givenOptions(flags: InputFlags): ReadOptions {
  const given = Object.entries({ format: flags.inputFormat, ...flags });
  return readOptions.parse(
    Object.fromEntries(given.filter(([key, value]) => key in readOptions.shape && value !== undefined)),
  );
}

/** Reads past a few malformed rows, and says so in `malformed`. */
async function readLeniently(
  file: string,
  flags: InputFlags,
  progress: Progress,
): Promise<{ frame: Frame; malformed?: string }> {
  let first: MalformedRow | undefined;
  let count = 0;
  const frame = await readInput(file, flags, progress, {
    onMalformed(row) {
      first ??= row;
      count++;
    },
  });
  if (!first) return { frame };
  const problem = `${escapeControls(first.file)} has ${counted(count, 'malformed row')}, from line ${first.line}: ${first.cause}`;
  if (count <= MOST_MALFORMED * (count + (await frame.count())))
    return { frame, malformed: `${problem} The recipe sets such rows aside, up to one in a hundred.` };
  throw new InputError(problem);
}

export async function init(file: string, flags: InitFlags): Promise<void> {
  const destination = await destinationOf(file, flags);
  const progress = createProgress();
  try {
    const { frame, malformed } = await readLeniently(file, flags, progress);
    const options = givenOptions(flags);
    const typed = Object.keys(options.columnTypes ?? {});
    const matches = matchNames(typed, frame.columns);
    const given = new Set(typed.map((name) => matches.get(name) ?? name));
    const types = await spelledTypes(frame, given);
    if (Object.keys(types).length > 0) options.columnTypes = { ...options.columnTypes, ...types };
    const draft = await draftRecipe(frame.cast(types), flags, (text) => progress.update(text));
    progress.stop();
    if (malformed) {
      draft.clean.maxMalformed = MOST_MALFORMED;
      draft.warnings.unshift(malformed);
    }
    const source = { path: destination.sourcePath, ...options };
    await writeRecipe(destination, recipeText(destination.name, source, draft));

    const say = destination.path === undefined ? console.error : console.log;
    say(`${draftSummary(draft)}\n`);
    for (const warning of draft.warnings) console.error(`Warning: ${warning}\n`);
    say(nextStep(destination));
  } finally {
    progress.stop();
  }
}
