/** A hash of the code and the packages that read data and train models. `npm run build` derives it: see scripts/engine-digest.ts. */
export const ENGINE_DIGEST: string;
