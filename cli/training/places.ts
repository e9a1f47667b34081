import { inputAt, isPipe, standardInput } from '../../formats/input.js';
import { findFiles } from '../../infra/object-store/find-files.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { isUrl } from '../../infra/object-store/open-store.js';
import { queryLocation, type Locations } from '../../recipe/locations.js';
import { uploadFiles, uploadSource, type DataPlace, type Job } from '../../store/runs/jobs.js';

/** A job's data. What can be read only once is copied to the store, and for remote workers so is what is local. */
export async function placesOf(
  store: ObjectStore,
  locations: Locations,
  isRemote: boolean,
  onUpload: () => void,
): Promise<DataPlace & Pick<Job, 'tables'>> {
  async function copied(location: string): Promise<DataPlace> {
    const source = location === '-' ? standardInput() : inputAt(location);
    const needsCopy = location === '-' || (await isPipe(location)) || (isRemote && !isUrl(location));
    if (!needsCopy) return { location };
    onUpload();
    const files = location === '-' ? undefined : await findFiles(location);
    if (files) return { location, files: await uploadFiles(store, files) };
    return { location: source.name, upload: await uploadSource(store, source) };
  }
  // Two tables may name one pipe.
  const places = new Map<string, DataPlace>();
  async function place(location: string): Promise<DataPlace> {
    const found = places.get(location) ?? (await copied(location));
    places.set(location, found);
    return found;
  }

  const tables: [string, DataPlace][] = [];
  for (const [name, location] of locations.tables) tables.push([name, await place(location)]);
  const source =
    locations.source === undefined ? { location: queryLocation(locations) } : await place(locations.source);
  return { ...source, tables: tables.length > 0 ? Object.fromEntries(tables) : undefined };
}
