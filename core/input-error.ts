/* It stands outside the folders because both `ml` and `infra` need it, and neither may import the other. */

/** Data, a param, a recipe, a location or a setting that the user must put right. Trying again cannot help. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
