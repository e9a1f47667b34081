import type { Logger } from '../../infra/log.js';
import type { ServedModel } from '../models/served-model.js';
import type { ScoredBatch } from '../score-batch.js';
import type { ColumnDrift } from './measure.js';
import type { DriftRecorder } from './recorder.js';
import { Window } from './window.js';

/** A full window stays open this long. A batch is from one partition, whose events may differ from the others'. */
const MIXING_MS = 1000;

interface Settings {
  readonly driftWindow: number;
  readonly driftThreshold: number;
}

/** Compares one window of events after another with the model's profile. */
export class DriftMonitor {
  /** The last full window's measures, for the model that is serving. */
  latest: readonly ColumnDrift[] = [];
  readonly windows = { steady: 0, drifted: 0 };
  private served?: ServedModel;
  private window?: Window;
  private closing?: NodeJS.Timeout;
  private lastFinding = '';

  constructor(
    private readonly settings: Settings,
    private readonly log: Logger,
    private readonly recorder: DriftRecorder,
    private readonly onDrift: (served: ServedModel) => void,
  ) {}

  observe(scored: ScoredBatch): void {
    const { served } = scored;
    if (served !== this.served) this.startOn(served);
    if (!served.profile) return;
    const window = (this.window ??= new Window(served, served.profile));
    window.add(scored);
    if (window.events >= this.settings.driftWindow)
      this.closing ??= setTimeout(() => this.close(window), MIXING_MS);
  }

  /** Forgets the open window. */
  stop(): void {
    clearTimeout(this.closing);
    this.window = this.closing = undefined;
  }

  private startOn(served: ServedModel): void {
    this.stop();
    [this.served, this.latest, this.lastFinding] = [served, [], ''];
    if (!served.profile)
      this.log.info(
        { model: served.name, version: served.version },
        'the model has no profile, so drift is not watched',
      );
  }

  private close(window: Window): void {
    this.stop();
    const { served, events } = window;
    this.latest = window.measure(this.settings.driftThreshold);
    void this.recorder.record(served, events, this.latest);
    const columns = this.latest.filter(({ drifted }) => drifted.length > 0);
    this.windows[columns.length > 0 ? 'drifted' : 'steady']++;

    const finding = columns.map(({ column, drifted }) => `${column}:${drifted.join()}`).join();
    const about = { model: served.name, version: served.version, events };
    if (finding !== this.lastFinding) {
      if (finding) this.log.warn({ ...about, columns }, 'drift');
      else this.log.info(about, 'the drift has passed');
    }
    this.lastFinding = finding;
    if (finding) this.onDrift(served);
  }
}
