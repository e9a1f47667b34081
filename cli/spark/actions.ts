import { randomUUID } from 'node:crypto';
import { checked } from '../../core/checked.js';
import { escapeControls, InputError, quoteAll } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { exportSpark } from '../../formats/spark/export.js';
import { importSpark, recipeEntry } from '../../formats/spark/import.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { fingerprint } from '../../ml/catalogue/encoding.js';
import { sqlTypeName } from '../../ml/columns/sql-type.js';
import { Model } from '../../ml/pipeline/model.js';
import { Pipeline } from '../../ml/pipeline/pipeline.js';
import type { Stage } from '../../ml/pipeline/stage.js';
import { modelName } from '../../recipe/model-name.js';
import { parseRecipe } from '../../recipe/recipe.js';
import { showVersion } from '../../store/models/listing.js';
import { liveVersion, moveLive, type Candidate } from '../../store/models/live.js';
import { loadReferenced, parseModelReference } from '../../store/models/model-reference.js';
import { newInputs } from '../../store/models/new-inputs.js';
import { highestVersion, publishVersion, recordVerdict } from '../../store/models/versions.js';
import type { GateVerdict } from '../../store/train-result.js';
import { EXIT } from '../failure.js';
import type { Printout } from '../flags.js';
import { verify } from './verify.js';

export interface ImportFlags {
  name: string;
  verify?: string;
  inputTypes?: Record<string, string>;
  json?: boolean;
}

function warnOf(notes: readonly string[]): void {
  for (const note of notes) console.error(`Warning: ${note}`);
}

function asRecipe(stage: Stage, location: string, { name, verify: file, inputTypes }: ImportFlags): Printout {
  if (file !== undefined || inputTypes)
    throw new InputError(
      `${location} holds a ${stage.type} that is not fitted. Leave out --verify and --input-types.`,
    );
  const recipe = { name, stages: (stage instanceof Pipeline ? stage.stages : [stage]).map(recipeEntry) };
  parseRecipe(recipe, location);
  console.error(
    'It is not fitted, so nothing was registered. Save this recipe, and run `millrace train RECIPE --data FILE`.',
  );
  return { json: recipe, text: JSON.stringify(recipe, null, 2) };
}

/** As after a run, a pin holds the version back, and so do inputs that the live model's callers do not send. */
async function goLive(
  store: ObjectStore,
  name: string,
  model: Model,
  candidate: Candidate,
): Promise<GateVerdict> {
  while (true) {
    const against = (await liveVersion(store, name)) ?? null;
    const known = against === null ? undefined : (await showVersion(store, name, against)).inputs;
    const added = known ? newInputs(model.inputSchema, known) : [];
    if (added.length > 0)
      return {
        refusal: `it needs ${quoteAll(added)}, which the live version does not take, or takes as another type`,
      };
    const moved = await moveLive(store, name, { ...candidate, against });
    if (moved !== 'stale') return moved === 'live' ? {} : moved;
  }
}

export async function importFolder(location: string, flags: ImportFlags): Promise<Printout> {
  const { name, inputTypes = {} } = flags;
  checked(modelName, name, '--name');
  const run = { runId: `import-${randomUUID()}`, runStartedAt: new Date().toISOString() };
  const folder = await openStore(location);
  const { stage, sparkVersion, notes } = await importSpark(
    folder,
    inputTypes,
    '--input-types, as in embedding=vector:8',
  );
  warnOf(notes);
  if (!(stage instanceof Model)) return asRecipe(stage, location, flags);
  const model = stage as Model;
  const verified = flags.verify === undefined ? undefined : await verify(model, flags.verify);

  const store = await openStore(storeLocation());
  const imported = { from: folder.locate(), sparkVersion, verified };
  const publisher = { runId: run.runId, after: await highestVersion(store, name) };
  const version = await publishVersion(store, name, model, publisher, { imported });
  const verdict = await goLive(store, name, model, { ...run, version });
  await recordVerdict(store, name, version, verdict);
  if (verdict.refusal) process.exitCode = EXIT.refused;

  const obstacle = verdict.refusal ?? verdict.held;
  const inputs = model.inputSchema.map(({ name: column, type, size, sqlType }) => ({
    name: column,
    type: sqlType ? sqlTypeName(sqlType) : type,
    size,
  }));
  const lines = [
    `Imported ${name}@${version} from Spark ${sparkVersion}.`,
    `Inputs: ${inputs.map((field) => `${field.name}=${field.type}${field.size ? `:${field.size}` : ''}`).join(', ')}`,
    verified
      ? `It agrees with Spark on ${counted(verified.rows, 'row')}, in ${quoteAll(verified.columns)}.`
      : "It was not compared with Spark's predictions: see --verify.",
    obstacle
      ? `It is not live: ${obstacle}. To serve it, run \`millrace models promote ${name}@${version}\`.`
      : 'It is live.',
  ];
  return {
    json: {
      name,
      version,
      live: !obstacle,
      fingerprint: fingerprint(model),
      inputs,
      sparkVersion,
      verified,
      warnings: notes,
      ...verdict,
    },
    text: lines.map(escapeControls).join('\n'),
  };
}

export async function exportModel(reference: string, location: string): Promise<Printout> {
  const store = await openStore(storeLocation());
  const model = await loadReferenced(store, await parseModelReference(store, reference));
  const folder = await openStore(location);
  const warnings = await exportSpark(model, folder);
  warnOf(warnings);
  return {
    json: { location: folder.locate(), warnings },
    text: `Wrote ${folder.locate()}. Open it in Spark 3.5 or 4 with PipelineModel.load.`,
  };
}
