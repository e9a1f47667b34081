import { errorText, ServiceError } from '../../core/errors.js';
import type { Logger } from '../../infra/log.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { namesOf } from '../../ml/columns/schema.js';
import { liveVersion } from '../../store/models/live.js';
import { noLiveVersionError } from '../../store/models/model-reference.js';
import { loadServed, type ServedModel } from './served-model.js';

/** A version that did not load may be restored, but is not worth a download at every look. */
const RELOAD_MS = 30_000;

/** Follows a model's live pointer. Whatever goes wrong is logged once, and the last good version stays. */
export class LiveModelSource {
  current?: ServedModel;
  /** The kept names that have been a feature of some version. */
  private readonly keptFeatures = new Set<string>();
  private refused?: { version: number; at: number };
  private storeFailing = false;
  private saidWaiting = false;

  constructor(
    private readonly store: ObjectStore,
    readonly name: string,
    private readonly log: Logger,
    private readonly keep: readonly string[] = [],
  ) {}

  /** Looks at the pointer once. It never fails. */
  async refresh(): Promise<void> {
    try {
      const version = await liveVersion(this.store, this.name);
      if (version !== this.refused?.version) this.refused = undefined;
      if (version !== undefined && version !== this.current?.version) await this.load(version);
      if (!this.current) await this.sayWaiting(version);
      if (this.storeFailing) this.log.info('the store can be read again');
      this.storeFailing = false;
    } catch (error) {
      if (!this.storeFailing) this.log.error(this.about(error), 'cannot read the store; trying again');
      this.storeFailing = true;
    }
  }

  private async load(version: number): Promise<void> {
    if (this.refused && performance.now() - this.refused.at < RELOAD_MS) return;
    try {
      const loaded = await loadServed(this.store, { name: this.name, version }, this.keep);
      this.log.info({ model: this.name, version, previous: this.current?.version }, 'model loaded');
      this.checkKept(loaded);
      this.current = loaded;
      this.refused = undefined;
    } catch (error) {
      if (error instanceof ServiceError) throw error;
      if (!this.refused) this.log.error({ ...this.about(error), version }, 'cannot load the live version');
      this.refused = { version, at: performance.now() };
    }
  }

  /** A version that lacks a kept feature serves all the same, since it may be a rollback. */
  private checkKept({ scorer, version }: ServedModel): void {
    const kept = namesOf(scorer.kept ?? []);
    const lacking = [...this.keptFeatures].filter((name) => !kept.includes(name));
    for (const name of kept) this.keptFeatures.add(name);
    if (lacking.length === 0) return;
    this.log.error(
      { model: this.name, version, features: lacking },
      "this version lacks features that are kept; predictions have the event's field of that name, or null",
    );
  }

  private async sayWaiting(live: number | undefined): Promise<void> {
    if (this.saidWaiting) return;
    const why = live === undefined ? (await noLiveVersionError(this.store, this.name)).message : undefined;
    this.log.warn({ model: this.name, why }, 'waiting for a model');
    this.saidWaiting = true;
  }

  private about(error: unknown): object {
    return { model: this.name, serving: this.current?.version ?? null, error: errorText(error) };
  }
}
