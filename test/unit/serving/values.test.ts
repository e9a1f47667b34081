import { join } from 'node:path';
import avro from 'avsc';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { avroReader } from '../../../formats/events/avro.js';
import { writeRows } from '../../../formats/write.js';
import { Frame, StringIndexer } from '../../../index.js';
import { decodeStage, encodeStage } from '../../../ml/catalogue/encoding.js';
import { NoticeLog } from '../../../serving/notice-log.js';
import { formInputs, scoreEvent } from '../../../ui/scoring.js';
import { millrace } from '../../support/cli.js';
import { readText } from '../../support/reading.js';
import { jsonl, scoredEvents, scoredFile, trainedOn } from '../../support/serving.js';

const indexer = {
  type: 'StringIndexer',
  inputCol: 'c',
  outputCol: 'index',
  stringOrderType: 'alphabetAsc',
  handleInvalid: 'keep',
};
const assembler = { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'v', handleInvalid: 'keep' };
const indexing = (data, source = {}) => trainedOn({ data }, { source, stages: [indexer] });
const column = (values) => jsonl(values.map((c) => ({ c })));
const nodeWarnings = () =>
  vi
    .spyOn(process, 'emitWarning')
    .mockImplementation(() => undefined)
    .mockClear().mock.calls;

describe('a category', () => {
  it.each([
    [['1', '2', 'x'], ['2.0', 2, '+2', '2e0'], 1],
    [['1.0', '2.0', 'x'], [2, '2', '02'], 1],
    [['00501', '00544'], [544, '544'], 1],
    [['False', 'True', 'x'], [true, 'TRUE'], 1],
    [['2024-05-01', '2024-05-02'], ['2024-05-02T00:00:00Z', new Date('2024-05-02')], 1],
    [
      [
        { a: 1, b: [1] },
        { a: 2, b: [1] },
      ],
      [{ b: [1], a: 2 }, '{"a": 2.0, "b": [1]}'],
      1,
    ],
    [['01', '1', 'x'], ['1.0', '001'], 3],
    [['9007199254740993', 'x'], ['9007199254740992', 'X'], 2],
  ])('among %j, spelled %j, has the index %i', async (categories, spellings, index) => {
    nodeWarnings();
    const { model } = await indexing(column(categories));
    const expected = spellings.map(() => ({ index }));
    expect(spellings.map((c) => model.predict({ c }))).toEqual(expected);
    expect(await scoredFile(model, column(spellings))).toMatchObject(expected);
    const { outcomes, notices } = await scoredEvents(model, column(spellings).trim().split('\n'));
    expect(outcomes.map(({ prediction }) => prediction)).toEqual(expected);
    expect(notices.unseen.get('c')?.count).toBe(index === 1 ? undefined : spellings.length);
  });

  it("has Spark's answer in a model that no recipe made, with one warning", async () => {
    const warnings = nodeWarnings();
    const { type, ...params } = indexer;
    const model = await new StringIndexer(params).fit(Frame.fromRows([{ c: '1' }, { c: 'x' }]));
    expect([model.predict({ c: '1.0' }), model.predict({ c: '1.00' })]).toEqual([{ index: 2 }, { index: 2 }]);
    expect(warnings).toEqual([
      [
        expect.stringMatching(/"1.0", which differs from the fit's "1" only in its spelling/),
        'MillraceWarning',
      ],
    ]);
  });

  it('is no nested value, unless one of its kind was', async () => {
    const { model } = await indexing(column(['a', 'b']));
    expect(() => model.predict({ c: ['a'] })).toThrow('holds ["a"], which is not text');
    expect(await scoredFile(model, column([['a']]))).toMatchObject([
      { error: expect.stringContaining('not text') },
    ]);
  });

  it('keeps the spaces that training kept', async () => {
    const kept = await indexing('n,c\n1, a\n2, b\n3,b\n', { trim: false });
    expect(await scoredFile(kept.model, 'n,c\n1, b\n')).toMatchObject([{ index: 1 }]);
    const { model } = await indexing('n, c\n1, a\n2, b\n3, " q"\n');
    expect([' a ', ' q', 'b '].map((c) => model.predict({ c }).index)).toEqual([1, 0, 2]);
  });

  it('is the same from Avro as from the text of Parquet and Arrow', async () => {
    const { model } = await indexing(
      column(['01:00:00', '1970-01-02T00:00:00.000Z', '9007199254740993', 'é', { at: '00:00:01' }]),
    );
    const time = { type: 'int', logicalType: 'time-millis' };
    const values = [
      [time, 3_600_000],
      [{ type: 'int', logicalType: 'date' }, 1],
      [{ type: 'bytes', logicalType: 'decimal', precision: 20 }, Buffer.from('0020000000000001', 'hex')],
      ['bytes', Buffer.from('é')],
      [{ type: 'record', name: 'Inner', fields: [{ name: 'at', type: time }] }, { at: 1000 }],
    ];
    const rows = values.map(([type, c]) => {
      const schema = { type: 'record', name: 'Event', fields: [{ name: 'c', type }] };
      return avroReader([JSON.stringify(schema)])(avro.Type.forSchema(schema).toBuffer({ c }), 64);
    });
    expect(rows.map((row) => model.predict(row).index)).toEqual([0, 1, 2, 4, 3]);
  });
});

describe('a number in text', () => {
  const german = () =>
    trainedOn({ data: 'x;n\n1,234;1\n1,234;2\n1,234;3\n0,5;4\n' }, { stages: [assembler] });

  it('has the training mark, also in the web form, and a warning where it could have either', async () => {
    const warnings = nodeWarnings();
    const { model, store } = await german();
    expect(['2,5', '1.000,5', '2.5', 2.125].map((x) => model.predict({ x }).v[0])).toEqual([
      2.5, 1000.5, 2.5, 2.125,
    ]);
    expect(warnings).toEqual([]);
    expect(model.predict({ x: '2.125' }).v).toEqual([2125]);
    expect(warnings[0][0]).toContain('"2.125", which was read as 2125');

    const version = { name: 'm', version: 1 };
    const [{ examples }] = await formInputs(store, version);
    expect(await scoreEvent(store, version, { x: examples[0] })).toEqual({ prediction: { v: [1.234] } });
  });

  it('keeps its decimal point for a model that was stored without a reading', async () => {
    nodeWarnings();
    const saved = encodeStage((await german()).model);
    expect(saved.training.preparation.shift()).toEqual({ op: 'read', groupsByPoints: true });
    expect(['2.125', '2,5'].map((x) => decodeStage(saved).predict({ x }).v[0])).toEqual([2.125, 2.5]);
  });

  it('is not guessed at, and a plain file leaves no reading in its model', async () => {
    for (const data of ['x,n\n1.5,1\n2,2\n', jsonl([{ x: 1.5 }, { x: 2 }])]) {
      const { model } = await trainedOn({ data }, { stages: [assembler] });
      expect(encodeStage(model).training.preparation).toEqual([]);
      expect(() => model.predict({ x: '2,5' })).toThrow('not a number');
    }
  });
});

it('an event has the bare NaN and the long integers of a file, and a kept field stays as it was sent', async () => {
  const { model } = await trainedOn(
    { data: 'x\n1\n2\n' },
    { clean: { fillna: { x: 7 } }, stages: [assembler] },
  );
  const sent = '"a":9007199254740993,"b":"9007199254740993"';
  const { predictions } = await scoredEvents(model, [`{"x":NaN,${sent}}`], ['a', 'b']);
  expect(predictions[0].value).toContain(`{"v":[7],${sent},`);
});

describe('a row with no known field', () => {
  const rows = [{ C: null }, {}, { meta: 1, payload: { after: { c: 'a' } } }, { c: 'new' }];

  it('is counted by predict, and fails under --strict', async () => {
    const { folder } = await indexing(column(['a', 'b']));
    const predict = (input, ...flags) =>
      millrace(['predict', 'm', '-', '--format', 'csv', ...flags], {
        env: { MILLRACE_STORE: join(folder, 'store') },
        input: jsonl(input),
      });
    const [lenient, strict, wrapped] = await Promise.all([
      predict(rows),
      predict(rows, '--strict'),
      predict([rows[2]]),
    ]);
    expect(lenient.code).toBe(0);
    expect(lenient.stderr).toMatch(
      /Warning: 2 rows had no field .* inside "payload.after".*\nWarning: column "c" .* in 1 row, such as "new"/,
    );
    expect(strict).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('2 of 4 rows could not be scored'),
    });
    expect(wrapped).toMatchObject({ code: 2, stderr: expect.stringContaining('inside "payload.after"') });
  });

  it('is counted by the scorer each time, and logged once in a while', async () => {
    const { model } = await indexing(column(['a', 'b']));
    const logged = [];
    const log = new NoticeLog({ warn: (_about, message) => logged.push(message) });
    for (let batch = 0; batch < 2; batch++)
      log.add(
        await scoredEvents(
          model,
          rows.map((row) => JSON.stringify(row)),
        ),
      );
    expect([log.total.unknownRows, log.total.unseen.get('c').count]).toEqual([4, 2]);
    expect(logged).toEqual([
      expect.stringMatching(/^2 events .* "payload.after"/),
      expect.stringContaining('"new"'),
    ]);
  });

  it('has its prediction from the library, with one warning, and its wrapper in an error', async () => {
    const warnings = nodeWarnings();
    const { model } = await indexing(column(['a', 'b']));
    expect([{ c: null }, { c: 'new' }, {}, {}].map((row) => model.predict(row).index)).toEqual([2, 2, 2, 2]);
    expect(warnings).toEqual([[expect.stringContaining("none of the model's columns"), 'MillraceWarning']]);
    const strict = await new StringIndexer({ inputCol: 'c', outputCol: 'i' }).fit(
      Frame.fromRows([{ c: 'a' }]),
    );
    expect(() => strict.predict({ records: [{ c: 'a' }] })).toThrow('inside "records[0]"');
  });
});

describe('a column that the model does not read', () => {
  it('stops no JSON file, whatever it holds, and is written in every format', async () => {
    const { model } = await trainedOn({ data: 'x\n1\n2\n' }, { stages: [assembler] });
    const awkward = fc.constantFrom(
      null,
      [],
      [null],
      [1],
      [1, 2],
      [1, null],
      ['a'],
      [[]],
      {},
      'NA',
      '',
      '1',
      'true',
      true,
      1,
      0.5,
      1e300,
    );
    const values = fc.array(
      fc.oneof({ arbitrary: awkward, weight: 5 }, { arbitrary: fc.jsonValue({ maxDepth: 2 }), weight: 1 }),
      { minLength: 2, maxLength: 3 },
    );
    await fc.assert(
      fc.asyncProperty(values, async (others) => {
        const text = jsonl(others.map((other, x) => ({ x, other })));
        expect((await scoredFile(model, text)).map(({ error }) => error)).toEqual(others.map(() => null));
        for (const frame of [await readText(text, { onWarning() {} }), await readText(text, { scoring: [] })])
          for (const format of ['csv', 'jsonl', 'arrow', 'parquet', 'table'])
            for await (const chunk of writeRows(format, frame.schema, frame.partitions()))
              expect(chunk).toBeInstanceOf(Uint8Array);
      }),
      { seed: 14, numRuns: 150 },
    );
  });

  it('stops no CSV file by a number that could be read two ways', async () => {
    const { model } = await trainedOn({ data: 'x\n1\n2\n' }, { stages: [assembler] });
    expect(await scoredFile(model, 'X;other\n1;12,500\n')).toMatchObject([{ other: '12,500', v: [1] }]);
    await expect(scoredFile(model, 'x;other\n12,500;1\n')).rejects.toThrow('Set decimal');
  });

  it('does not make a lone event pass for a wrapper of rows', async () =>
    expect((await readText('{"x":1,"items":[{"n":2}]}', { format: 'jsonl' })).columns).toEqual([
      'x',
      'items',
    ]));
});
