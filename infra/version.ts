import { createRequire } from 'node:module';
import { z } from 'zod';
import { ENGINE_DIGEST } from '#engine-digest';

export { ENGINE_DIGEST };

export function packageVersion(): string {
  return z.object({ version: z.string() }).parse(createRequire(import.meta.url)('#package.json')).version;
}

/** Such as `0.1.0+3f2a…`. Unlike the package's version alone, it changes whenever a run's results could. */
export function engineVersion(): string {
  return `${packageVersion()}+${ENGINE_DIGEST}`;
}
