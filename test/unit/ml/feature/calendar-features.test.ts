import { expect, test } from 'vitest';
import { calendarFeatures } from '../../../../ml/feature/derived/calendar-features.js';

test('the parts of a time, and what is made from them, move with the calendar, but the time between two does not', () => {
  const texts = {
    clock: 'hour(created)',
    tenure: 'datediff(to_date(created), joined)',
    spend: 'ln(amount)',
    at_night: 'if(CLOCK < 6, spend, 0)',
    period: "date_format(created, 'yyyy-MM')",
  };
  const features = Object.entries(texts).map(([name, text]) => ({ kind: 'expression', name, text }));
  expect(calendarFeatures(features)).toEqual(['clock', 'at_night', 'period']);
});
