import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { expect } from 'vitest';
import { readToScore, ScoredFile } from '../../cli/score-file.js';
import { EventDecoder } from '../../formats/events/decoder.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { rowReader } from '../../ml/columns/values.js';
import { Notices } from '../../ml/scoring/notices.js';
import { loadVersion } from '../../store/models/versions.js';
import { scoreEvents } from '../../stream/score-events.js';
import { runInProcess } from './embedded.js';
import { temporaryFolder } from './folder.js';

export const jsonl = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** Runs a recipe on `files`, which are below `data`. */
export async function runOn(files, { source, ...recipe }) {
  const folder = temporaryFolder(files);
  const store = await openStore(join(folder, 'store'));
  const run = await runInProcess(store, {
    name: 'm',
    source: { path: join(folder, 'data'), ...source },
    ...recipe,
  });
  return { run, store, folder };
}

export async function trainedOn(files, recipe) {
  const { run, store, folder } = await runOn(files, recipe);
  expect([run.error, run.result?.refusal, run.status]).toEqual([undefined, undefined, 'succeeded']);
  return { model: await loadVersion(store, 'm', 1), run, store, folder };
}

/** What `predict` gives for a file. */
export async function scoredFile(model, content, flags = {}) {
  const [path, notices] = [join(temporaryFolder({ file: content }), 'file'), new Notices()];
  const frame = await readToScore(model, path, flags, { update() {}, stop() {} }, notices);
  const file = new ScoredFile(model.scorer, frame, 'file', { notices });
  const rows = [];
  for await (const { rows: count, columns } of file.partitions(() => undefined))
    rows.push(...Array.from({ length: count }, (_, row) => rowReader(file.schema, columns)(row)));
  return rows;
}

/** What the scorer and Lambda make of messages. */
export async function scoredEvents(model, values, keep = []) {
  const topic = { name: 'out', partitions: 1, maxMessageBytes: 1e6 };
  const events = values.map((value, offset) => ({
    key: null,
    headers: [],
    topic: 'in',
    partition: 0,
    offset,
    value: Buffer.from(value),
  }));
  const decoded = await new EventDecoder({ maxEventBytes: 1e6, maxDepth: 64 }).decode(events);
  const served = { name: 'm', version: 1, scorer: model.scorer };
  return scoreEvents(served, { events, decoded }, { predictions: topic, deadLetters: topic }, keep);
}

/** A workbook of one sheet, whose cells are numbers, texts or null. */
export function workbookOf(rows) {
  const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const cell = (value, at) =>
    typeof value === 'number'
      ? `<c r="${at}"><v>${value}</v></c>`
      : `<c r="${at}" t="inlineStr"><is><t xml:space="preserve">${value}</t></is></c>`;
  const body = rows.map(
    (row, i) =>
      `<row r="${i + 1}">${row.map((value, place) => (value === null ? '' : cell(value, String.fromCharCode(65 + place) + (i + 1)))).join('')}</row>`,
  );
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${relations}"><sheets><sheet name="s" r:id="r"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="r" Type="${relations}/worksheet" Target="worksheets/s.xml"/></Relationships>`,
    'xl/worksheets/s.xml': `<worksheet><sheetData>${body.join('')}</sheetData></worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));
}
