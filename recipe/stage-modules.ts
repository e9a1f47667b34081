/* Imports the modules of custom stages that MILLRACE_STAGES names. Nothing else decides what is imported. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorText, quote, SetupError } from '../core/errors.js';
import { stageModules } from '../infra/settings.js';
import { importStagesWith, shareStages } from '../ml/pipeline/registry.js';

function refusal(name: string, problem: string, cause?: unknown): SetupError {
  return new SetupError(`MILLRACE_STAGES names ${quote(name)}, ${problem}`, { cause });
}

function resolvedFrom(file: string, name: string): string | undefined {
  try {
    return createRequire(file).resolve(name);
  } catch {
    return undefined;
  }
}

let hasTsx: Promise<unknown> | undefined;

/** Node runs TypeScript from 22.18 on. Before that, the user's own tsx can. */
async function allowTypeScript(name: string, path: string): Promise<void> {
  if (!/\.m?ts$/.test(path) || Reflect.get(process.features, 'typescript')) return;
  const tsx = resolvedFrom(path, 'tsx/esm/api');
  if (!tsx)
    throw refusal(name, 'but this Node cannot run TypeScript. Name the compiled file, or install tsx.');
  // Only `require` resolves from another folder, and the build of tsx that it finds cannot register itself.
  const url = pathToFileURL(tsx.replace(/\.cjs$/, '.mjs')).href;
  await (hasTsx ??= import(url).then((api: { register(): unknown }) => api.register()));
}

async function importStages(name: string): Promise<void> {
  const file = resolve(name);
  const path = resolvedFrom(resolve('package.json'), existsSync(file) ? file : name);
  if (!path)
    throw refusal(name, `which is neither a file nor a package in ${process.cwd()}. Check the path.`);
  await allowTypeScript(name, path);
  const exported = (await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw refusal(name, `which does not load: ${errorText(error)}`, error);
  })) as object;
  if (shareStages(Object.values(exported)) > 0) return;
  throw refusal(
    name,
    'which exports no stage. Export what defineTransformer or defineEstimator gives. ' +
      'If it does, it imports another copy of Millrace: run that one, as `npx millrace` does.',
  );
}

/** It may be called any number of times: Node runs a module once. */
export async function importStageModules(): Promise<void> {
  for (const name of stageModules()) await importStages(name);
}

importStagesWith(importStageModules);
