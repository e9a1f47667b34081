/*
 * Work that is linear in the columns passes over them a fixed number of times. Work that is quadratic passes over them
 * again for each column. So the commands run on two widths, and no line of code may make many more passes on the wider.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { randomStream, uniformAt } from '../../../ml/random.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';

const ROWS = 24;
/** Columns of each kind. A list of that many counts as long, and a list of rows does not. */
const [NARROW, WIDE] = [50, 100];
const COUNTER = new URL('../../support/count-passes.js', import.meta.url);

const KINDS = {
  number: (draw) => draw.toFixed(3),
  gappy: (draw) => (draw < 0.2 ? '' : draw.toFixed(3)),
  colour: (draw) => ['red', 'green', 'blue'][Math.floor(3 * draw)],
  time: (draw) => new Date(1.6e12 + Math.floor(draw * 1e8) * 1000).toISOString(),
};

function table(count) {
  const columns = Object.entries(KINDS).flatMap(([kind, spell]) =>
    Array.from({ length: count }, (_, i) => ({ name: `${kind}${i}`, spell })),
  );
  const rows = Array.from({ length: ROWS }, (_, row) => [
    ...columns.map(({ spell }, place) => spell(uniformAt(randomStream(1, row), place))),
    row % 2 ? 'yes' : 'no',
  ]);
  return [[...columns.map(({ name }) => name), 'label'], ...rows].join('\n');
}

const COMMANDS = [
  'describe wide.csv --json',
  'init wide.csv --label label',
  'train wide.yaml',
  'predict wide wide.csv --out scored.jsonl',
  'predict wide scored.jsonl --out scored.csv',
  'train wide.yaml --data scored.csv',
];

/** For each command, its passes by the line that made them. */
async function passesAt(count) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'wide.csv'), table(count));
  const file = join(cwd, 'passes.json');
  const env = { NODE_OPTIONS: `--import=${COUNTER}`, PASSES_FILE: file, PASSES_LONG: String(NARROW) };
  const passes = [];
  for (const command of COMMANDS) {
    const { code, stderr } = await millrace(command.split(' '), { cwd, env });
    expect(code, stderr).toBe(0);
    passes.push(JSON.parse(readFileSync(file, 'utf8')));
  }
  return passes;
}

test('no command passes over the columns once for each column', async () => {
  const [narrow, wide] = await Promise.all([NARROW, WIDE].map(passesAt));
  for (const passes of wide) expect(Object.keys(passes).length).toBeGreaterThan(10);
  const growing = COMMANDS.flatMap((command, i) =>
    Object.entries(wide[i])
      .map(([line, count]) => ({ command, line, more: count - (narrow[i][line] ?? 0) }))
      .filter(({ more }) => more >= WIDE - NARROW),
  );
  expect(growing).toEqual([]);
});
