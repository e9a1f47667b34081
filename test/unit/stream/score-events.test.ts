import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventDecoder } from '../../../formats/events/decoder.js';
import { fits } from '../../../infra/kafka/messages.js';
import { Shadow } from '../../../serving/shadow.js';
import { scoreEvents } from '../../../stream/score-events.js';

const topic = (name: string) => ({ name, partitions: 1, maxMessageBytes: 2000 });
const to = { predictions: topic('out'), deadLetters: topic('out.dead') };

/** No stage of ours is known to throw on a row, so this one stands in. */
const served = {
  name: 'model',
  version: 1,
  scorer: {
    outputs: [],
    scoreRows: (rows) =>
      rows.map((row) => {
        if (row.poison) throw new RangeError('out of range');
        return { prediction: { prediction: row.x } };
      }),
  },
};

const received = (messages) =>
  messages.map((message, offset) => ({
    key: null,
    headers: [],
    topic: 'in',
    partition: 0,
    offset,
    ...message,
  }));
const decoder = new EventDecoder({ maxEventBytes: 2400, maxDepth: 4 });
const score = async (model, events, keep = []) =>
  scoreEvents(model, { events, decoded: await decoder.decode(events) }, to, keep);
const text = (value) => ({ value: Buffer.from(value) });
const json = (row) => ({ value: Buffer.from(JSON.stringify(row)) });
const headerValues = ({ headers }, wanted) =>
  headers.filter(([name]) => name === wanted).map(([, value]) => value);

it('sets aside only the row that makes the model throw', async () => {
  const rows = [{ x: 0 }, { x: 1 }, { poison: true }, { x: 3 }, { x: 4 }];
  const { predictions, deadLetters } = await score(served, received(rows.map(json)));
  expect(predictions.map(({ value }) => JSON.parse(value).prediction)).toEqual([0, 1, 3, 4]);
  expect(deadLetters.map((letter) => headerValues(letter, 'millrace-error'))).toEqual([
    ['the model failed on this event: out of range'],
  ]);
});

it('sets aside a prediction that JSON would turn into null', async () => {
  const scorer = { ...served.scorer, outputs: [{ name: 'prediction', role: 'prediction' }] };
  const events = received([{ value: Buffer.from('{"x":1e999}') }, json({ x: 1 })]);
  const { predictions, deadLetters } = await score({ ...served, scorer }, events);
  expect(predictions.map(({ value }) => JSON.parse(value).prediction)).toEqual([1]);
  expect(deadLetters.map((letter) => headerValues(letter, 'millrace-error'))).toEqual([
    [expect.stringContaining('not a finite number')],
  ]);
});

it("replaces the headers of an event's earlier failure", async () => {
  const events = received([{ value: null, headers: [['millrace-reason', 'not-json']] }]);
  expect(headerValues((await score(served, events)).deadLetters[0], 'millrace-reason')).toEqual(['empty']);
});

it('gives every event one message that fits its topic, whatever its bytes', async () => {
  const bytes = fc.uint8Array({ maxLength: 2500, size: 'max' }).map((content) => Buffer.from(content));
  const message = fc.record({
    key: fc.option(bytes),
    value: fc.option(
      fc.oneof(
        bytes,
        fc.json().map((text) => Buffer.from(text)),
      ),
    ),
    headers: fc.array(fc.tuple(fc.string(), bytes), { maxLength: 1 }),
  });
  const property = fc.asyncProperty(fc.array(message), async (messages) => {
    const { predictions, deadLetters } = await score(served, received(messages), ['a']);
    const offsets = [
      ...predictions.map(({ value }) => JSON.parse(value).source.offset),
      ...deadLetters.map((letter) => Number(headerValues(letter, 'millrace-source-offset'))),
    ];
    expect(offsets.sort((a, b) => a - b)).toEqual([...messages.keys()]);
    expect([...predictions, ...deadLetters].every((each) => fits(each, to.predictions))).toBe(true);
  });
  await fc.assert(property, { seed: 1 });
});

it('limits size and depth, and takes no bracket within text for a level', async () => {
  const values = [
    '{"x":1,"a":[[[1]]]}',
    '{"x":2,"a":[[[[1]]]]}',
    '{"x":3,"a":"\\"[[[[[[\\\\"}',
    '['.repeat(2400),
    `{"x":4,"a":"${'y'.repeat(2400)}"}`,
  ];
  const { predictions, deadLetters } = await score(served, received(values.map(text)));
  expect(predictions.map(({ value }) => JSON.parse(value).prediction)).toEqual([1, 3]);
  expect(deadLetters.map(({ reason }) => reason)).toEqual(['too-deep', 'too-deep', 'too-large']);
});

it('keeps fields digit for digit, under names that hide nothing', async () => {
  const event =
    '{"x":1,"id":9007199254740993,"tags":{"n":[-12345678901234567890,"1e99"]},"model":"T","__proto__":2}';
  const keep = ['id', 'tags', 'model', 'model_input', 'constructor', '__proto__', 'id'];
  const { predictions } = await score(served, received([text(event)]), keep);
  expect(predictions[0].value).toBe(
    '{"prediction":1,"id":9007199254740993,"tags":{"n":[-12345678901234567890,"1e99"]},"model_input_input":"T",' +
      '"model_input":null,"constructor":null,"__proto__":2,' +
      '"model":"model","version":1,"source":{"topic":"in","partition":0,"offset":0}}',
  );
});

it("counts a throwing shadow's failures, and leaves the live output as it was", async () => {
  const outputs = [{ name: 'prediction', role: 'prediction' }];
  const live = { ...served, scorer: { ...served.scorer, outputs } };
  const scoreRows = (rows) =>
    rows.map(({ x }) => {
      if (x < 0) throw new TypeError('broken');
      return { prediction: { prediction: x + 1 } };
    });
  const shadow = new Shadow({ current: { name: 'other', version: 2, scorer: { outputs, scoreRows } } });
  const events = received([{ x: 1000 }, { x: -1 }, { x: 2 }, { poison: true }, { x: -2 }].map(json));
  const scored = await score(live, events);
  shadow.compare(scored);

  expect(scored).toEqual(await score(live, events));
  expect(shadow.report).toMatchObject({
    agreed: 1,
    disagreed: 1,
    failed: 2,
    agreement: 0.5,
    meanDifference: 1,
  });
  expect(shadow.report.lastError).toContain('broken');
});
