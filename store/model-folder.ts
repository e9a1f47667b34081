import { z } from 'zod';
import { checked } from '../core/checked.js';
import { storeBelow, type ObjectStore } from '../infra/object-store/object-store.js';
import { modelName } from '../recipe/model-name.js';

export function modelFolder(store: ObjectStore, name: string): ObjectStore {
  checked(z.object({ name: modelName }), { name }, 'the model');
  return storeBelow(store, `models/${name}`);
}
