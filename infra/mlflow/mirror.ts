/*
 * Brings MLflow up to date with a run and its trials. MLflow chooses a run's id, so creating one is not idempotent.
 * Each is therefore tagged with a key and looked up first, and where attempts raced, all but one are deleted.
 */
import { z } from 'zod';
import { batchesOf, texts, type LoggedValues } from './batches.js';
import { Refusal, unless, type Mlflow } from './client.js';

export interface Mirrored extends LoggedValues {
  /** Unique among a parent and its children. */
  readonly key: string;
  readonly name: string;
  readonly status: 'RUNNING' | 'FINISHED' | 'FAILED' | 'KILLED';
  readonly startedAt: number;
  readonly endedAt?: number;
}

const FAMILY = 'millrace.family';
const KEY = 'millrace.key';
const anything = z.object({});

const found = z.object({
  info: z.object({ run_id: z.string(), status: z.string() }),
  data: z.object({ tags: z.array(z.object({ key: z.string(), value: z.string().optional() })) }),
});
const page = z.object({ runs: z.array(found).default([]), next_page_token: z.string().optional() });
type Known = z.infer<typeof found>['info'];

async function experimentNamed(mlflow: Mlflow, name: string): Promise<string> {
  const named = z.object({ experiment: z.object({ experiment_id: z.string() }) });
  const find = async (): Promise<string> =>
    (await mlflow.get('experiments/get-by-name', { experiment_name: name }, named)).experiment.experiment_id;
  const id = await find().catch(unless('RESOURCE_DOES_NOT_EXIST'));
  if (id !== undefined) return id;
  await mlflow.post('experiments/create', { name }, anything).catch(unless('RESOURCE_ALREADY_EXISTS'));
  return find();
}

class Family {
  private known = new Map<string | undefined, Known>();

  constructor(
    private readonly mlflow: Mlflow,
    private readonly experiment: string,
    private readonly family: string,
  ) {}

  /** Of runs with one key, every attempt keeps the same: the one with the lowest id. */
  async look(): Promise<void> {
    const query = {
      experiment_ids: [this.experiment],
      filter: `tags.\`${FAMILY}\` = '${this.family}'`,
      max_results: 1000,
    };
    const runs: z.infer<typeof found>[] = [];
    let token: string | undefined;
    do {
      const reply = await this.mlflow.post('runs/search', { ...query, page_token: token }, page);
      runs.push(...reply.runs);
      token = reply.next_page_token;
    } while (token);

    this.known = new Map();
    for (const { info, data } of runs.sort((a, b) => a.info.run_id.localeCompare(b.info.run_id))) {
      const key = data.tags.find((tag) => tag.key === KEY)?.value;
      if (!this.known.has(key)) this.known.set(key, info);
      else if (this.known.get(key)?.run_id !== info.run_id)
        await this.mlflow.post('runs/delete', { run_id: info.run_id }, anything);
    }
  }

  async create(runs: readonly Mirrored[], tags: Record<string, string> = {}): Promise<void> {
    const missing = runs.filter(({ key }) => !this.known.has(key));
    for (const { key, name, startedAt } of missing) {
      const run = { experiment_id: this.experiment, run_name: name, start_time: startedAt };
      await this.mlflow.post(
        'runs/create',
        { ...run, tags: texts({ ...tags, [FAMILY]: this.family, [KEY]: key }) },
        anything,
      );
    }
    if (missing.length > 0) await this.look();
  }

  of({ key }: Mirrored): Known {
    const known = this.known.get(key);
    if (known) return known;
    throw new Refusal(`MLflow at ${this.mlflow.address} does not list a run that it has just created.`);
  }

  /** The status is set last, so a run that has its status has all of its values. */
  async fill(run: Mirrored): Promise<void> {
    const { run_id } = this.of(run);
    for (const batch of batchesOf(run, run.endedAt ?? run.startedAt))
      await this.mlflow.post('runs/log-batch', { run_id, ...batch }, anything);
    await this.mlflow.post('runs/update', { run_id, status: run.status, end_time: run.endedAt }, anything);
  }
}

/** `family` is letters and digits that name this parent and no other. Gives the address of the parent's page. */
export async function mirror(
  mlflow: Mlflow,
  experimentName: string,
  family: string,
  parent: Mirrored,
  children: readonly Mirrored[],
): Promise<string> {
  const { MLFLOW_EXPERIMENT_ID, MLFLOW_EXPERIMENT_NAME } = process.env;
  const experiment =
    MLFLOW_EXPERIMENT_ID || (await experimentNamed(mlflow, MLFLOW_EXPERIMENT_NAME || experimentName));
  const runs = new Family(mlflow, experiment, family);
  await runs.look();
  await runs.create([parent]);
  await runs.create(children, { 'mlflow.parentRunId': runs.of(parent).run_id });
  for (const child of children) if (runs.of(child).status !== child.status) await runs.fill(child);
  await runs.fill(parent);
  return `${mlflow.address}/#/experiments/${experiment}/runs/${runs.of(parent).run_id}`;
}
