/* The windows of a file that is scored. They cover its rows, and those of the history. */
import { journalExchange } from '../../activities/cleaning/windows.js';
import { within } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { FolderStore } from '../../infra/object-store/folder-store.js';
import { asNumbers } from '../../ml/columns/column.js';
import type { Source } from '../../ml/columns/source.js';
import type { Frame } from '../../ml/frame/frame.js';
import { memoryBudget } from '../../ml/runner/execution.js';
import { eachEventError } from '../../ml/windows/batch/columns.js';
import { chainedEvents, eventSource } from '../../ml/windows/batch/event-source.js';
import { mostEventsIn, roundsInTurn, windowsInMemory } from '../../ml/windows/batch/in-memory.js';
import { shuffledWindows } from '../../ml/windows/batch/shuffle.js';
import { fitsInMemory, sizesWithin } from '../../ml/windows/batch/sizes.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import { journalOf } from '../../runtime/journal.js';
import { scratchFolder } from './scratch-folder.js';

export interface NamedFrame {
  readonly name: string;
  readonly frame: Frame;
}

/** The columns of `batchSchema`, for the partitions of the first file and then of the others. */
export function fileWindows(plan: WindowPlan, files: readonly NamedFrame[]): Promise<Source> {
  const events = chainedEvents(
    files.map(({ name, frame }) =>
      within(`${name} lacks what the model needs`, () => eventSource(plan, frame)),
    ),
  );
  const [count, budget] = [mostEventsIn(events), memoryBudget()];
  if (fitsInMemory(plan, count, budget)) return windowsInMemory(plan, events);
  const exchange = journalExchange(journalOf(new FolderStore(scratchFolder()), 'predict'), '');
  return shuffledWindows(plan, events, {
    sizes: sizesWithin(plan, count, budget),
    exchange,
    round: roundsInTurn(),
  });
}

/** A warning for each of the history's files that has rows which count in no window, or not in all. */
export async function historyWarnings(
  windows: Source,
  [scored, ...history]: readonly NamedFrame[],
): Promise<string[]> {
  const warnings: string[] = [];
  const { length } = windows.schema;
  let index = scored.frame.source.partitionCount;
  for (const { name, frame } of history) {
    let [rows, faulty, timeless, first] = [0, 0, 0, ''];
    for (const end = index + frame.source.partitionCount; index < end; index++) {
      const {
        columns: [sinceStart, errors],
      } = await windows.load(index, [length - 2, length - 1]);
      eachEventError(errors, (row, message) => {
        if (faulty++ === 0) first = `row ${rows + row + 1}: ${message}`;
        if (Number.isNaN(asNumbers(sinceStart)[row])) timeless++;
      });
      rows += errors.length;
    }
    if (faulty > 0)
      warnings.push(
        `${name} has ${counted(faulty, 'row')} with an error, of which ${timeless.toLocaleString('en')} have no time and are in no window. The first is ${first}`,
      );
  }
  return warnings;
}
