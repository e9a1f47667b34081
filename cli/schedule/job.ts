import { InputError, quote } from '../../core/errors.js';
import { isUrl } from '../../infra/object-store/open-store.js';
import { fanOutBytes } from '../../infra/settings.js';
import { dataLocation, readRecipeFile, tableLocations } from '../../recipe/recipe-file.js';
import type { Recipe } from '../../recipe/recipe.js';
import { topicLocation } from '../../recipe/topic-source.js';
import type { Job } from '../../store/runs/jobs.js';

export interface JobFlags {
  readonly recipe?: string;
  /** False goes back to the recipe's own source. */
  readonly data?: string | false;
  readonly fanOut?: boolean;
}

/** A relative path is another source when its recipe lies elsewhere in S3. */
function hasSameSource({ source }: Recipe, recipePath: string, earlier: Recipe): boolean {
  const { path, topic } = source ?? {};
  if (isUrl(recipePath) && path !== undefined && !isUrl(path)) return false;
  return path === earlier.source?.path && topic === earlier.source?.topic;
}

/** The store's copy of a recipe does not tell where the file lay, which a relative path starts from. */
function ownSource(recipe: Recipe): string {
  const { path, topic } = recipe.source ?? {};
  if (topic !== undefined) return topicLocation(topic);
  if (path !== undefined && isUrl(path)) return path;
  const fault = path === undefined ? 'names no data' : `has the path ${quote(path)}, which is no URL`;
  throw new InputError(
    `--no-data goes back to the recipe's source, but the schedule's recipe ${fault}. Give --recipe too, with a source in S3 or a topic.`,
  );
}

/** An earlier `--data` holds until it is cleared, or the recipe names another source. */
async function training(
  { recipe: path, data }: JobFlags,
  earlier?: Job,
): Promise<Pick<Job, 'recipe' | 'location' | 'tables'>> {
  if (path === undefined && earlier) {
    const { recipe, location, tables } = earlier;
    return { recipe, tables, location: data === false ? ownSource(recipe) : (data ?? location) };
  }
  const recipe = await readRecipeFile(path ?? '');
  const named = [...tableLocations(recipe, path ?? '')].map(
    ([name, location]) => [name, { location }] as const,
  );
  const tables = named.length > 0 ? Object.fromEntries(named) : undefined;
  if (data === undefined && earlier && hasSameSource(recipe, path ?? '', earlier.recipe))
    return { recipe, tables, location: earlier.location };
  return { recipe, tables, location: dataLocation(recipe, path ?? '', data === false ? undefined : data) };
}

/** What each of a schedule's runs will do: what the flags say, on top of its `earlier` job. */
export async function scheduledJob(flags: JobFlags, earlier?: Job): Promise<Job> {
  if (flags.data === '') throw new InputError('--data is empty. Give an s3:// URL.');
  const { recipe, location, tables } = await training(flags, earlier);
  if (!isUrl(location)) {
    throw new InputError(
      `a schedule needs a source that workers can read again, and ${location} is on this machine. ` +
        'Put the data in S3 and give its s3:// URL, as source.path or --data, or train on a topic with source.topic.',
    );
  }
  for (const [name, table] of Object.entries(tables ?? {})) {
    if (isUrl(table.location)) continue;
    throw new InputError(
      `${name}: a schedule needs tables that workers can read again, and ${table.location} is on this machine. ` +
        'Put it in S3, and give its s3:// URL in the recipe.',
    );
  }
  const fansOut = flags.fanOut ?? earlier?.fanOutBytes === 0;
  return { recipe, location, tables, fanOutBytes: fansOut ? 0 : fanOutBytes(), ifChanged: true };
}
