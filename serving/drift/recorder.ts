import { errorText } from '../../core/errors.js';
import type { Logger } from '../../infra/log.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { recordDrift } from '../../store/models/drift-log.js';
import type { ServedModel } from '../models/served-model.js';
import type { ColumnDrift } from './measure.js';

const INTERVAL_MS = 60_000;

/** Keeps a window a minute in the store, for `millrace ui`. Whatever goes wrong, scoring goes on. */
export class DriftRecorder {
  private lastAt = -Infinity;
  private lastFault?: string;

  constructor(
    private readonly store: ObjectStore,
    private readonly log: Logger,
  ) {}

  async record(
    { name, version }: ServedModel,
    events: number,
    columns: readonly ColumnDrift[],
  ): Promise<void> {
    // A saved model has no place in the store.
    if (version === null || Date.now() - this.lastAt < INTERVAL_MS) return;
    this.lastAt = Date.now();
    const fault = await recordDrift(this.store, name, { version, events, columns }).then(
      () => undefined,
      errorText,
    );
    if (fault !== undefined && fault !== this.lastFault)
      this.log.warn({ error: fault }, 'cannot record a window in the store');
    this.lastFault = fault;
  }
}
