import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { kafkaAt } from '../../infra/kafka/index.js';
import type { Received } from '../../infra/kafka/messages.js';
import { eventually } from './eventually.js';
import { stackEnv } from './stack.js';

export { eventually };

export const kafka = () => kafkaAt([stackEnv.MILLRACE_KAFKA]);

/** A name that no other test or run has on the shared stack. */
export const uniqueName = (prefix: string) => `${prefix}-${randomUUID().slice(0, 8)}`;

/** A topic's committed messages, in a list that grows until the test ends. */
export function follow(topic: string) {
  const messages: Received[] = [];
  const stop = new AbortController();
  const reading = eventually(() => kafka().spans(topic)).then(() =>
    kafka().read(topic, (batch) => batch.forEach((each) => messages.push(each)), stop.signal),
  );
  onTestFinished(async () => {
    stop.abort();
    await reading;
  });
  return messages;
}

export const jsonOf = ({ value }: Received) => JSON.parse(String(value));

export const headersOf = ({ headers }: Received) =>
  Object.fromEntries(headers.map(([name, value]) => [name, String(value)]));
