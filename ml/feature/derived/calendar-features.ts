import { Expression } from '../../expression/expression.js';
import { TIME_FUNCTION_GROUPS } from '../../expression/functions/time/index.js';
import { matchName } from '../../spelling/names.js';
import { referencesOf, type FeatureDefinition } from './definitions.js';

/** These give the time between two times, or only read one, and so do not move with the clock by themselves. */
const STEADY = /diff|between|^(?:try_)?to_(?:date|timestamp)$|interval/;

/**
 * The features that go round with the calendar or move on with it, such as an hour, and those made from them. The events
 * of a few minutes share their values, which is no drift. `features` come each after those that it uses.
 */
export function calendarFeatures(features: readonly FeatureDefinition[]): string[] {
  const ofTimes = Object.values(TIME_FUNCTION_GROUPS).flatMap((group) => group.flatMap(({ names }) => names));
  const moving = new Set(ofTimes.filter((name) => !STEADY.test(name)));
  const found: string[] = [];
  for (const feature of features) {
    const calls = feature.kind === 'expression' ? new Expression(feature.text).calls : [];
    const usesOne = referencesOf(feature).some(([name]) => matchName(name, found) !== undefined);
    if (usesOne || calls.some((name) => moving.has(name))) found.push(feature.name);
  }
  return found;
}
