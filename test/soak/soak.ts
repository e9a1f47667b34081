/*
 * Two scorers on three brokers, under a steady load and one seeded fault after another. Half of the faults last until
 * every partition is being scored again without their victim, and the others a few seconds. The first scorer is only
 * ever frozen, so that its memory shows what the whole run leaves behind.
 */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, vi } from 'vitest';
import { train } from '../../bench/scoring/workload.js';
import { kafkaAt } from '../../infra/kafka/index.js';
import { randomStream, uniformAt } from '../../ml/random.js';
import { BROKER_IDS, startCluster } from '../support/cluster.js';
import { temporaryFolder } from '../support/folder.js';
import { countResults, startLoad } from '../support/load.js';
import { startScorer } from '../support/scorer.js';

const [MODEL, FROM, TO, GROUP, PARTITIONS] = ['soak', 'events', 'predictions', 'scorers', 6];
const TEMPLATE = `{"x0":0.%d,${[1, 2, 3, 4, 5, 6, 7].map((i) => `"x${i}":0.${i}`).join()},"region":"region-%d"}`;
const KINDS = ['kill a scorer', 'freeze a scorer', 'kill a broker', 'freeze a broker'];
const GUESSED_FAULT_SECONDS = 13;

const SETTINGS = {
  // A killed broker checks its open segments when it starts, and then gets its partitions back.
  'log.segment.bytes': 2 ** 25,
  'leader.imbalance.check.interval.seconds': 5,
};

const patiently = (check) => vi.waitFor(check, { timeout: 300_000, interval: 250 });

/** Each four hold one of each kind, in a seeded order. */
function faultsOf(seed: number, count: number) {
  let drawn = 0;
  const draw = () => uniformAt(randomStream(seed), drawn++);
  const kinds = Array.from({ length: Math.ceil(count / KINDS.length) }, () =>
    KINDS.map((kind) => ({ kind, rank: draw() })).sort((a, b) => a.rank - b.rank),
  );
  return kinds
    .flat()
    .slice(0, count)
    .map(({ kind }) => ({ kind, pick: draw(), holdMs: draw() < 0.5 ? undefined : 5000 * draw() }));
}

export async function soak({ events, faults, seed, onFault = (_line: string) => undefined }) {
  const cluster = await startCluster(SETTINGS);
  onTestFinished(() => cluster.stop());
  const folder = temporaryFolder();
  const env = { MILLRACE_KAFKA: cluster.open, MILLRACE_STORE: folder };
  vi.stubEnv('MILLRACE_STORE', folder);
  train(MODEL, folder);
  vi.unstubAllEnvs();
  const kafka = kafkaAt(cluster.open.split(','));
  await kafka.ensureTopic(FROM, { partitions: PARTITIONS, replicas: 3, minInSyncReplicas: 2 });

  const start = () => startScorer([MODEL, '--from', FROM, '--to', TO, '--group', GROUP], env);
  const scorers = [start(), start()];
  const offsets = () =>
    patiently(async () => [...(await kafka.offsets(GROUP, FROM))].sort().map(([, at]) => Math.max(0, at)));
  const scored = async () => (await offsets()).reduce((sum, offset) => sum + offset, 0);
  const expectAlive = () =>
    scorers.forEach(({ child, output }) => expect(child.exitCode, output.stderr).toBeNull());
  async function allPartitionsMove() {
    // What was under way at the fault may still be committed.
    await sleep(1000);
    const before = await offsets();
    await patiently(async () =>
      expect((await offsets()).filter((offset, i) => offset === before[i])).toEqual([]),
    );
    expectAlive();
  }

  /** Each strikes, and gives the way to undo it. */
  const strikes = {
    async 'kill a scorer'() {
      scorers[1].child.kill('SIGKILL');
      await scorers[1].finished;
      return () => (scorers[1] = start()).logs('ready');
    },
    'freeze a scorer'(pick) {
      const { child } = scorers[Math.floor(2 * pick)];
      child.kill('SIGSTOP');
      return () => child.kill('SIGCONT');
    },
    async 'kill a broker'(pick) {
      const id = BROKER_IDS[Math.floor(3 * pick)];
      await cluster.kill(id);
      return () => cluster.start(id).then(cluster.whole);
    },
    'freeze a broker'(pick) {
      const id = BROKER_IDS[Math.floor(3 * pick)];
      cluster.signal(id, 'SIGSTOP');
      return () => (cluster.signal(id, 'SIGCONT'), cluster.whole());
    },
  };

  await Promise.all(scorers.map((scorer) => scorer.logs('ready')));
  const rateFor = (eventsLeft, faultsLeft, faultSeconds) => eventsLeft / ((faultsLeft + 3) * faultSeconds);
  const rate = rateFor(events, faults, GUESSED_FAULT_SECONDS);
  const load = startLoad(cluster.open, {
    topic: FROM,
    partitions: PARTITIONS,
    template: TEMPLATE,
    rate,
    most: events,
  });
  await allPartitionsMove();

  const [began, history] = [Date.now(), []];
  for (const [i, { kind, pick, holdMs }] of faultsOf(seed, faults).entries()) {
    const at = Date.now();
    const undo = await strikes[kind](pick);
    await (holdMs === undefined ? allPartitionsMove() : sleep(holdMs));
    await undo();
    await allPartitionsMove();
    const [done, status] = [await scored(), readFileSync(`/proc/${scorers[0].child.pid}/status`, 'utf8')];
    const megabytes = Math.round(Number(/VmRSS:\s*(\d+)/.exec(status)[1]) / 1024);
    history.push({ kind, at, megabytes });
    const faultSeconds = Math.max(GUESSED_FAULT_SECONDS, (Date.now() - began) / 1000 / (i + 1));
    load.setRate(rateFor(events - done, faults - i - 1, faultSeconds));
    onFault(
      `${i + 1}: ${kind}, over in ${Math.round((Date.now() - at) / 1000)} s. ${done} scored, ${megabytes} MB.`,
    );
  }

  expect(await load.finish()).toBe(events);
  await patiently(async () => expect(await scored()).toBe(events));
  await Promise.all(scorers.map((scorer) => scorer.stop()));
  const { pauses, ...counts } = await countResults(cluster.open, TO, events);
  const causeOf = ({ at }) => history.findLast((fault) => fault.at <= at + 1000)?.kind;
  const longestPauses = Object.fromEntries(
    KINDS.map((kind) => [
      kind,
      Math.max(0, ...pauses.filter((pause) => causeOf(pause) === kind).map(({ seconds }) => seconds)),
    ]),
  );
  return { counts, longestPauses, megabytes: history.map(({ megabytes }) => megabytes) };
}
