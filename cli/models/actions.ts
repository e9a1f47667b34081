import { InputError, quote, quoteAll } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { listModels, listVersions, requireModel, showVersion } from '../../store/models/listing.js';
import { liveHistory } from '../../store/models/live.js';
import { nameAndVersion } from '../../store/models/model-reference.js';
import { newInputs } from '../../store/models/new-inputs.js';
import * as promotion from '../../store/models/promotion.js';
import { findVersion } from '../../store/models/versions.js';
import * as pruning from '../../store/prune/index.js';
import type { Printout } from '../flags.js';
import { historyText, modelsText, prunedText, standingText, versionsText, versionText } from './report.js';

export interface ModelsFlags extends promotion.MoveOptions {
  readonly json?: boolean;
  readonly to?: number;
  readonly keep: number;
  readonly dryRun?: boolean;
}

/** The store, which must hold the model if one is named. */
async function storeWith(name: string | undefined): Promise<ObjectStore> {
  const store = await openStore(storeLocation());
  if (name !== undefined) await requireModel(store, name);
  return store;
}

async function list(name: string | undefined): Promise<Printout> {
  const store = await storeWith(name);
  if (name !== undefined) {
    const versions = await listVersions(store, name);
    return {
      json: versions.map(({ recipe, schema, profile, ...brief }) => brief),
      text: versionsText(versions),
    };
  }
  const models = await listModels(store);
  return {
    json: models,
    text: models.length > 0 ? modelsText(models) : `There are no models in ${store.locate()}.`,
  };
}

async function show(model: string): Promise<Printout> {
  const { name, version } = nameAndVersion(model);
  const view = await showVersion(await storeWith(name), name, version);
  return { json: view, text: versionText(view) };
}

async function history(name: string): Promise<Printout> {
  const moves = (await liveHistory(await storeWith(name), name)).reverse();
  const text = moves.length > 0 ? historyText(moves) : `No version of ${name} has been live.`;
  return { json: moves.map(({ id, ...move }) => move), text };
}

/** The move has been made, so a version that cannot be read only goes without this warning. */
async function moved(store: ObjectStore, standing: promotion.Standing): Promise<Printout> {
  const { name, version, previous } = standing;
  const [now, before] = await Promise.all(
    [version, previous ?? version].map((each) => findVersion(store, name, each).catch(() => undefined)),
  );
  const added = now?.inputs && before?.inputs ? newInputs(now.inputs, before.inputs) : [];
  if (added.length > 0) console.error(`Warning: callers must now send ${quoteAll(added)}.`);
  return { json: standing, text: standingText(standing) };
}

async function promote(model: string, flags: ModelsFlags): Promise<Printout> {
  const { name, version } = nameAndVersion(model);
  const store = await storeWith(name);
  if (version === undefined)
    throw new InputError(
      `${quote(model)} names no version. Give one that \`millrace models list\` shows, as in ${name}@3.`,
    );
  return moved(store, await promotion.promote(store, name, version, flags));
}

async function rollback(model: string, flags: ModelsFlags): Promise<Printout> {
  const { name, version } = nameAndVersion(model);
  if (version !== undefined)
    throw new InputError(
      `give the model's name alone. To go back to version ${version}, add --to ${version}.`,
    );
  const store = await storeWith(name);
  return moved(store, await promotion.rollBack(store, name, flags));
}

async function pinning(name: string, pinned: boolean, { reason }: ModelsFlags): Promise<Printout> {
  const standing = await promotion.setPin(await storeWith(name), name, pinned, reason);
  return { json: standing, text: standingText(standing) };
}

const pin = (name: string, flags: ModelsFlags): Promise<Printout> => pinning(name, true, flags);
const unpin = (name: string, flags: ModelsFlags): Promise<Printout> => pinning(name, false, flags);

async function prune(name: string | undefined, { keep, dryRun = false }: ModelsFlags): Promise<Printout> {
  const pruned = await pruning.prune(await storeWith(name), { name, keep, dryRun });
  return { json: { dryRun, ...pruned }, text: prunedText(pruned, dryRun) };
}

/** By subcommand. */
export const MODELS_ACTIONS = { list, show, history, promote, rollback, pin, unpin, prune };
