import { InputError, quote } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { isUrl } from '../../infra/object-store/open-store.js';
import { fanOutBytes } from '../../infra/settings.js';
import { locationOf, locationsBy, queryLocation, type Locations } from '../../recipe/locations.js';
import { readRecipeFile } from '../../recipe/recipe-file.js';
import type { Recipe } from '../../recipe/recipe.js';
import { isQueryTable, tablesOf } from '../../recipe/source-tables.js';
import type { TableSource } from '../../recipe/source.js';
import type { DataPlace, Job } from '../../store/runs/jobs.js';
import { placesOf } from '../training/places.js';

export interface JobFlags {
  readonly recipe?: string;
  /** False goes back to the recipe's own source. */
  readonly data?: readonly string[] | false;
  readonly fanOut?: boolean;
}

/** Where the earlier job had the same data. A relative path is other data when its recipe lies elsewhere in S3. */
function heldLocation(
  earlier: Job,
  { path, topic }: TableSource,
  name?: string,
  recipePath = '',
): string | undefined {
  const { recipe, location, tables } = earlier;
  if (isUrl(recipePath) && path !== undefined && !isUrl(path)) return undefined;
  if (name === undefined && recipe.source?.duckdb !== undefined) return undefined;
  const before = name === undefined ? recipe.source : tablesOf(recipe).get(name);
  if (path !== before?.path || topic !== before?.topic) return undefined;
  return name === undefined ? location : tables?.[name]?.location;
}

/** The store's copy of a recipe does not tell where the file lay, which a relative path starts from. */
function ownLocation(table: TableSource): string {
  const { path, topic } = table;
  if (topic !== undefined || isUrl(path ?? '')) return locationOf(table, '');
  const fault = path === undefined ? 'names no data' : `has the path ${quote(path)}, which is no URL`;
  throw new InputError(
    `--no-data goes back to the recipe's source, but the schedule's recipe ${fault}. Give --recipe too, with a source in S3 or a topic.`,
  );
}

/** An earlier `--data` holds until it is cleared, or the recipe names another source. */
function scheduledLocations(recipe: Recipe, { recipe: path, data }: JobFlags, earlier?: Job): Locations {
  return locationsBy(recipe, data === false ? undefined : data, (table, name) => {
    const isReplaceable = name === undefined || isQueryTable(name);
    const mayHold = isReplaceable ? data !== false : path === undefined;
    const held = earlier && mayHold ? heldLocation(earlier, table, name, path) : undefined;
    return held ?? (path === undefined ? ownLocation(table) : locationOf(table, path));
  });
}

function refuseLocal({ source, tables }: Locations): void {
  if (source !== undefined && !isUrl(source)) {
    throw new InputError(
      `a schedule needs a source that workers can read again, and ${source} is on this machine. ` +
        'Put the data in S3 and give its s3:// URL, as source.path or --data, or train on a topic with source.topic.',
    );
  }
  for (const [name, location] of tables) {
    if (isUrl(location) || !isQueryTable(name)) continue;
    throw new InputError(
      `${name}: a schedule needs tables that workers can read again, and ${location} is on this machine. ` +
        'Put it in S3, and give its s3:// URL in the recipe.',
    );
  }
}

/** What each of a schedule's runs will do: what the flags say, on top of its `earlier` job. */
export async function scheduledJob(flags: JobFlags, earlier?: Job): Promise<Job> {
  if (flags.data && flags.data.includes('')) throw new InputError('--data is empty. Give an s3:// URL.');
  const recipe =
    flags.recipe === undefined && earlier ? earlier.recipe : await readRecipeFile(flags.recipe ?? '');
  const locations = scheduledLocations(recipe, flags, earlier);
  refuseLocal(locations);
  const held = flags.recipe === undefined ? earlier?.tables : undefined;
  const tables = Array.from(
    locations.tables,
    ([name, location]) => [name, held?.[name]?.location === location ? held[name] : { location }] as const,
  );
  const fansOut = flags.fanOut ?? earlier?.fanOutBytes === 0;
  return {
    recipe,
    location: locations.source ?? queryLocation(locations),
    tables: tables.length > 0 ? Object.fromEntries(tables) : undefined,
    fanOutBytes: fansOut ? 0 : fanOutBytes(),
    ifChanged: true,
  };
}

/** A lookup's table on this machine is copied with the recipe, and like it stays as it is until the schedule is updated. */
export async function withLocalTablesCopied(store: ObjectStore, job: Job): Promise<Job> {
  const isLocal = ({ location, upload, files }: DataPlace): boolean => !isUrl(location) && !(upload ?? files);
  const local = Object.entries(job.tables ?? {}).filter(([, place]) => isLocal(place));
  if (local.length === 0) return job;
  const locations = new Map(local.map(([name, { location }]) => [name, location]));
  const { tables } = await placesOf(store, { tables: locations }, true, () => undefined);
  for (const location of new Set(locations.values())) {
    console.error(
      `Warning: the schedule has a copy of ${location}. After changing it, run \`millrace schedule update\` with --recipe. A table in S3 is read anew by each run.`,
    );
  }
  return { ...job, tables: { ...job.tables, ...tables } };
}
