import { expect, test } from 'vitest';
import { Frame } from '../../../../index.js';
import { civilOfDays, daysOfCivil, weekdayOf } from '../../../../ml/expression/calendar/civil.js';
import { parseTimestamp, spellTimestamp } from '../../../../ml/expression/calendar/spelling.js';
import { zoneNamed } from '../../../../ml/expression/calendar/zones.js';
import { answerOf } from '../../../support/expressions.js';

test('the calendar agrees with Date, as far as a Date goes', () => {
  const near = Array.from({ length: 20_000 }, (_, i) => i * 11 - 110_000);
  const far = Array.from({ length: 2000 }, (_, i) => (i - 1000) * 99_991);
  const wrong = [...near, ...far].filter((days) => {
    const date = new Date(days * 86_400_000);
    const { year, month, day } = civilOfDays(days);
    const ours = [year, month - 1, day, (weekdayOf(days) + 1) % 7, daysOfCivil(year, month, day)];
    return (
      String(ours) !==
      String([date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate(), date.getUTCDay(), days])
    );
  });
  expect(wrong).toEqual([]);
});

test.for([
  ['1685-01-01 00:00:00.000001', '1685-01-01 00:00:00.000001'],
  ['2254-12-31 23:59:59.999999', '2254-12-31 23:59:59.999999'],
  ['9999-12-31 23:59:59.999999', '9999-12-31 23:59:59.999'],
  ['0001-01-01 00:00:00.001999', '0001-01-01 00:00:00.001'],
  ['70001-01-01 00:00:01', '+70001-01-01 00:00:01'],
])('%s is held as %s', ([text, held]) => {
  expect(spellTimestamp(parseTimestamp(text))).toBe(held);
});

test.for(['80000-01-01', '12:30:00', 'T12:30'])('%s is a missing time', (text) => {
  expect(parseTimestamp(text)).toBeNull();
});

test('a zone has the same offsets once its cache has been emptied', () => {
  const paris = zoneNamed('Europe/Paris');
  const change = Date.UTC(2024, 2, 31, 1) / 1000;
  const offsets = () => [paris.offsetAt(change - 1), paris.offsetAt(change)];
  expect(offsets()).toEqual([3600, 7200]);
  for (const name of Intl.supportedValuesOf('timeZone').slice(0, 30))
    for (let year = 1800; year < 2600; year += 5) zoneNamed(name).offsetAt(Date.UTC(year, 0) / 1000);
  expect(offsets()).toEqual([3600, 7200]);
});

test.for([
  ["date_format(t, 'YYYY')", 'Use y for the year'],
  ["to_date(t, 'EEE d')", '"EEE", which can be written but not read'],
  ["from_utc_timestamp(t, 'Paris')", '"Paris" is no time zone'],
  ['from_utc_timestamp(t, zone)', '"Mars/Olympus" is no time zone'],
  ['timestamp_seconds(n)', 'Check the unit'],
  ['timestamp(t) + 1', 'Add an INTERVAL'],
  ['unix_timestamp()', 'serving could not repeat'],
])('%s says what is wrong', async ([text, words]) => {
  const frame = Frame.fromRows([{ t: '2024-01-01', zone: 'Mars/Olympus', n: 1.7e15 }]);
  expect((await answerOf(frame, text)).error).toContain(words);
});
