/*
 * The whole path on real servers: train through Temporal into S3, score penguins from Kafka, retrain while they
 * flow, and watch the version change. Then catch a burst of payments with windows. Everything that it starts, it stops.
 */
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { read } from 'millrace';
import { z } from 'zod';
import { errorText } from '../core/errors.js';
import { kafkaAt } from '../infra/kafka/index.js';
import { startStack, stopStack, type StackSettings } from '../infra/local-stack/index.js';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const say = (line: string): void => console.log(`\n▸ ${line}`);

const SHOWN_PER_VERSION = 5;
const prediction = z.object({
  version: z.number(),
  predictedLabel: z.string(),
  probabilityByLabel: z.record(z.string(), z.number()),
});

const stopping = new AbortController();
const { signal } = stopping;
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stopping.abort(new Error('interrupted')));

const running = new Map<ChildProcess, Promise<unknown>>();

/** Runs a command to its end, and gives what it printed. */
async function millrace(settings: StackSettings, ...args: string[]): Promise<string> {
  signal.throwIfAborted();
  console.log(`$ millrace ${args.join(' ')}`);
  // The user's own settings must not point the demo at their servers.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS|MILLRACE)_/.test(name));
  const env = { ...Object.fromEntries(inherited), ...settings };
  const child = spawn(process.execPath, [path('../dist/cli/main.js'), ...args], { cwd: path('..'), env });
  const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  running.set(child, ended);
  const [stdout, stderr] = await ended;
  if (child.exitCode !== 0) throw new Error(`millrace ${args[0]} failed:\n${stderr}`);
  return stdout.trimEnd();
}

async function waitFor(what: string, isDone: () => boolean): Promise<void> {
  const deadline = performance.now() + 120_000;
  while (!isDone()) {
    if (performance.now() > deadline) throw new Error(`waited two minutes for ${what}`);
    await setTimeout(50, undefined, { signal });
  }
}

function inBackground(work: Promise<unknown>): void {
  work.catch((error: unknown) => stopping.abort(error));
}

async function demonstrate(settings: StackSettings): Promise<void> {
  const train = async (recipe: string): Promise<void> =>
    console.log(await millrace(settings, 'train', `examples/penguins/${recipe}`, '--wait-for-worker', '60'));

  say('Training through Temporal, into S3');
  inBackground(millrace(settings, 'worker'));
  await train('recipe.yaml');

  say('Scoring penguins from Kafka');
  const kafka = kafkaAt([settings.MILLRACE_KAFKA]);
  const topic = await kafka.ensureTopic('penguins');
  await kafka.ensureTopic('predictions');
  inBackground(millrace(settings, 'score', 'penguins', '--from', 'penguins', '--to', 'predictions'));

  const scoredBy = new Map<number, number>();
  const show = ({ key, value }: { key: Buffer | null; value: Buffer | null }): void => {
    const { version, predictedLabel, probabilityByLabel } = prediction.parse(JSON.parse(String(value)));
    const count = (scoredBy.get(version) ?? 0) + 1;
    scoredBy.set(version, count);
    if (count === 1 && version > 1) say(`The scorer has moved to version ${version}, with no restart`);
    const chance = probabilityByLabel[predictedLabel].toFixed(2);
    if (count <= SHOWN_PER_VERSION)
      console.log(`${String(key).padEnd(24)} version ${version}: ${predictedLabel} (${chance})`);
  };
  inBackground(kafka.read('predictions', (messages) => messages.forEach(show), signal));

  const penguins = await (await read(path('penguins/penguins.csv'))).dropna().collect<{ species: string }>();
  const hasShown = (version: number): boolean => (scoredBy.get(version) ?? 0) >= SHOWN_PER_VERSION;
  let sent = 0;
  async function sendUntilVersion2(): Promise<void> {
    while (!hasShown(2)) {
      // The file is sorted by species, so stride through it.
      const { species, ...event } = penguins[(sent * 139) % penguins.length];
      await kafka.send(topic, [
        { key: Buffer.from(`#${sent + 1}, truly ${species}`), value: Buffer.from(JSON.stringify(event)) },
      ]);
      sent++;
      await setTimeout(100, undefined, { signal });
    }
  }
  const sending = sendUntilVersion2();
  inBackground(sending);
  await waitFor('predictions', () => hasShown(1));

  say('Retraining, as a decision tree, while the penguins keep coming');
  await train('tree.yaml');
  await waitFor('predictions from version 2', () => hasShown(2));
  await sending;
  const received = (): number => [...scoredBy.values()].reduce((a, b) => a + b);
  await waitFor('the last predictions', () => received() >= sent);
  say(
    `${sent} events in, ${received()} predictions out: ${[...scoredBy].map(([version, count]) => `${count} by version ${version}`).join(', ')}`,
  );
}

const risk = z.object({ n_1h: z.number(), probability: z.array(z.number()) });
const BURST = 6;

/** The worker of the first part trains this model too. */
async function catchBurst(settings: StackSettings): Promise<void> {
  say('Training on payments, with a window over each card');
  const history = join(folder, 'payments.jsonl');
  const generate = [path('payments/generate.js'), '0', '14'];
  await writeFile(history, execFileSync(process.execPath, generate, { maxBuffer: 2 ** 24 }));
  console.log(await millrace(settings, 'train', 'examples/payments/windows.yaml', '--data', history));

  say('One card pays six times in six minutes');
  const kafka = kafkaAt([settings.MILLRACE_KAFKA]);
  const topic = await kafka.ensureTopic('payments', { partitions: 1 });
  await kafka.ensureTopic('risks', { partitions: 1 });
  const scoring = ['bursts', '--from', 'payments', '--to', 'risks', '--keep', 'n_1h', '--history', history];
  inBackground(millrace(settings, 'score', ...scoring));
  let shown = 0;
  const show = ({ value }: { value: Buffer | null }): void => {
    const { n_1h: before, probability } = risk.parse(JSON.parse(String(value)));
    console.log(`payment ${++shown}: ${before} in the hour before, fraud ${probability[1].toFixed(2)}`);
  };
  inBackground(kafka.read('risks', (messages) => messages.forEach(show), signal));
  const payments = Array.from({ length: BURST }, (_, minute) => ({
    created: `2025-03-15T12:0${minute}:00Z`,
    user: { id: 'u7' },
    items: [{ price: 40 }],
  }));
  await kafka.send(
    topic,
    payments.map((payment) => ({ value: JSON.stringify(payment) })),
  );
  await waitFor('the payments', () => shown === BURST);
}

const folder = await mkdtemp(join(tmpdir(), 'millrace-demo-'));
try {
  say('Starting Temporal, Kafka and S3');
  const settings = await startStack(folder, { signal, progress: console.log });
  await demonstrate(settings);
  await catchBurst(settings);
} catch (error) {
  console.error(`The demo stopped: ${errorText(signal.aborted ? signal.reason : error)}`);
  process.exitCode = 1;
} finally {
  say('Cleaning up');
  stopping.abort();
  for (const child of running.keys()) child.kill('SIGTERM');
  await Promise.allSettled(running.values());
  await stopStack(folder, { removeVolumes: true });
  await rm(folder, { recursive: true, force: true });
}
