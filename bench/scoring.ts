/* Times the scorer beside a bare transactional relay. It starts a stack of its own, unless --stack names one that is up. */
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { z } from 'zod';
import { checked } from '../core/checked.js';
import { kafkaAt, type Kafka } from '../infra/kafka/index.js';
import { stackSettings, startStack, stopStack } from '../infra/local-stack/index.js';
import { kafkaBrokers } from '../infra/settings.js';
import { formatTable } from '../ml/columns/table.js';
import { CONTENDERS, type Contender } from './scoring/contenders.js';
import {
  coldStarts,
  latencies,
  newTopic,
  PARTITIONS,
  quantile,
  RATE,
  throughput,
} from './scoring/measures.js';
import { eventAt, train } from './scoring/workload.js';

const count = z.coerce.number().int().positive();
const flags = z.object({
  events: count.default(500_000),
  repeats: count.default(3),
  seconds: count.default(15),
  stack: z.string().optional(),
});
const options = Object.fromEntries(
  Object.keys(flags.shape).map((name) => [name, { type: 'string' } as const]),
);
const { events, repeats, seconds, stack } = checked(flags, parseArgs({ options }).values, 'bench');

const contenders = Object.keys(CONTENDERS) as Contender[];
const median = (values: number[]): number => quantile(values, 0.5);

/** The two take turns, after one untimed round that warms the broker. */
async function compare(kafka: Kafka, model: string): Promise<void> {
  const backlog = await newTopic(kafka);
  const messages = Array.from({ length: events }, (_, i) => ({
    key: String(i),
    value: eventAt(i),
    partition: i % PARTITIONS,
  }));
  await kafka.send(backlog, messages);
  const rounds: Awaited<ReturnType<typeof throughput>>[][] = [];
  for (let round = 0; round <= repeats; round++) {
    console.error(round === 0 ? 'Warming up…' : `Round ${round} of ${repeats}…`);
    const results = [];
    for (const contender of contenders)
      results.push(await throughput(kafka, contender, { model, backlog, events }));
    if (round > 0) rounds.push(results);
  }
  const rates = contenders.map((_, i) => median(rounds.map((results) => results[i].perSecond)));
  const lines = [];
  for (const [i, contender] of contenders.entries()) {
    console.error(`Latency of ${contender}…`);
    const times = await latencies(kafka, contender, model, seconds);
    lines.push([
      contender,
      Math.round(rates[i]).toLocaleString('en'),
      (rates[i] / rates[contenders.indexOf('Bare relay')]).toFixed(2),
      ((1e6 * median(rounds.map((results) => results[i].cpuSeconds))) / events).toFixed(1),
      ...[0.5, 0.99].map((share) => quantile(times, share).toFixed(1)),
    ]);
  }
  console.log(
    formatTable(['By', 'Events a second', "Of the relay's", 'CPU µs an event', 'p50 ms', 'p99 ms'], lines),
  );
}

const folder = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
try {
  const settings = stack
    ? await stackSettings(stack)
    : await startStack(folder, { native: true, progress: console.error });
  Object.assign(process.env, settings, { AWS_EC2_METADATA_DISABLED: 'true' });
  const [kafka, model] = [kafkaAt(kafkaBrokers()), `bench-${randomUUID()}`];
  train(model, folder);
  console.log(
    `${events.toLocaleString('en')} events in ${PARTITIONS} partitions, median of ${repeats} rounds.`,
  );
  console.log(
    `Latency at ${RATE} events a second for ${seconds} s. ${cpus().length} × ${cpus()[0].model.trim()}, Node ${process.versions.node}.\n`,
  );
  await compare(kafka, model);

  const starts = await coldStarts(kafka, model, folder, repeats);
  const [loaded, scored] = (['loaded', 'scored'] as const).map((key) =>
    Math.round(median(starts.map((each) => each[key]))),
  );
  console.log(
    `\nThe Lambda bundle, from a new process: loaded in ${loaded} ms, first event written in ${scored} ms.`,
  );
} finally {
  await stopStack(folder);
  rmSync(folder, { recursive: true, force: true });
}
