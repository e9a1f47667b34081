/* Events that Google's encoder wrote, by test/fixtures/protobuf/record.py, and a registry with their schemas. */
import { readFileSync } from 'node:fs';
import { framed, standInRegistry } from './schema-registry.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/protobuf/${name}`, import.meta.url), 'utf8');
const recorded = JSON.parse(fixture('events.json'));

export const SIGHTING_GUID = '00112233-4455-6677-8899-aabbccddeeff';

/** The message's indexes, and then its bytes. */
export const protobufPayload = (name) => Buffer.from(recorded[name], 'hex');

export const protobufEvent = (name) => framed(name === 'legacy' ? 2 : 1, protobufPayload(name));

export function protobufRegistry() {
  const sighting = {
    schema: fixture('sighting.proto'),
    references: [{ name: 'place.proto', subject: 'place', version: 3 }],
  };
  const entries = {
    'schemas/ids/1': sighting,
    [`schemas/guids/${SIGHTING_GUID}`]: sighting,
    'schemas/ids/2': { schema: fixture('legacy.proto') },
    'subjects/place/versions/3': { schema: fixture('place.proto') },
  };
  return standInRegistry((path) => entries[path] && [200, { schemaType: 'PROTOBUF', ...entries[path] }]);
}
