import { z } from 'zod';
import { checked } from '../core/checked.js';
import { storeBelow, type ObjectStore } from '../infra/object-store/object-store.js';

/** A name is one folder of the store, and so cannot lead out of it. */
export const modelName = z
  .string()
  .max(60)
  .regex(/^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]*[\p{L}\p{M}\p{N}_-])?$/u, {
    error: 'may hold only letters, digits, "_", "-", and inner dots and spaces.',
  });

export function modelFolder(store: ObjectStore, name: string): ObjectStore {
  checked(z.object({ name: modelName }), { name }, 'the model');
  return storeBelow(store, `models/${name}`);
}
