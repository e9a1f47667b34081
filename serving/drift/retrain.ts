import { errorText, InputError, SetupError } from '../../core/errors.js';
import type { Logger } from '../../infra/log.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { temporalAddress } from '../../infra/settings.js';
import { modelFolder } from '../../store/model-folder.js';
import type { ModelSource } from '../models/model-source.js';
import type { ServedModel } from '../models/served-model.js';
import { takeRetrainPermit } from './cooldown.js';

interface Settings {
  /** The schedule's id, or true for the model's name. */
  readonly schedule: string | true;
  readonly cooldownSeconds: number;
}

/** Triggers a model's schedule, once per cooldown among all scorers. Whatever goes wrong, scoring goes on. */
export class Retrainer {
  private readonly address: string;
  private readonly schedule: string;
  private asking?: Promise<void>;
  private lastFault?: string;

  constructor(
    private readonly store: ObjectStore,
    private readonly models: ModelSource,
    private readonly settings: Settings,
    private readonly log: Logger,
  ) {
    const address = temporalAddress();
    if (!address)
      throw new SetupError('retraining on drift needs Temporal. Set MILLRACE_TEMPORAL or --temporal.');
    if (!models.refresh)
      throw new InputError(
        "a fixed model would never pick up a retrain. Give the model's name alone, with no version.",
      );
    this.address = address;
    this.schedule = settings.schedule === true ? models.name : settings.schedule;
  }

  /** Hears that a model's events have drifted. */
  request(drifted: ServedModel): void {
    if (drifted !== this.models.current) return;
    this.asking ??= this.ask()
      .catch((error: unknown) => this.failed(errorText(error)))
      .finally(() => (this.asking = undefined));
  }

  /** A turn that was taken and not used would cost a whole cooldown. */
  async finish(): Promise<void> {
    await this.asking;
  }

  private async ask(): Promise<void> {
    const { address, schedule, models } = this;
    const [{ withTemporal }, { triggerSchedule }] = await Promise.all([
      import('../../infra/temporal/client.js'),
      import('../../infra/temporal/trigger.js'),
    ]);
    const turn = await takeRetrainPermit(
      modelFolder(this.store, models.name),
      1000 * this.settings.cooldownSeconds,
    );
    if (!turn) return;
    try {
      const triggered = await withTemporal(address, (client) => triggerSchedule(client, schedule));
      if (triggered.outcome === 'paused')
        throw new SetupError('the schedule is paused. Resume it to allow retrains.');
      this.log.info({ model: models.name, schedule, ...triggered }, 'retrain triggered');
      this.lastFault = undefined;
    } catch (error) {
      await turn.giveBack();
      throw error;
    }
  }

  private failed(error: string): void {
    if (error !== this.lastFault)
      this.log.error({ schedule: this.schedule, error }, 'cannot trigger a retrain');
    this.lastFault = error;
  }
}
