/* Reads a folder that Spark saved, and notes everything that is in the way before anything is built. */
import pMap from 'p-map';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { errorText, escapeControls, InputError, quote } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import { PARALLEL_CALLS, storeBelow, type ObjectStore } from '../../infra/object-store/object-store.js';
import { toJson } from '../../ml/pipeline/json.js';
import type { Params } from '../../ml/pipeline/nested.js';
import { CLASS_PREFIX, importedParams, parseMetadata, versionProblem, type Metadata } from './metadata.js';
import { SPARK_CLASSES, type SparkClass } from './stages.js';
import { decodeTable } from './tables.js';

export interface SavedStage {
  readonly uid: string;
  /** Its folder, below the root. */
  readonly path: string;
  readonly form: SparkClass;
  readonly metadata: Metadata;
  readonly params: Params;
  readonly fitted?: unknown;
  /** The stages in each nested param. One that could not be read is left out. */
  readonly parts: Partial<Record<string, SavedStage[]>>;
}

const MOST_CLASSES = 10_000;
/** A refused statement ends with one of its lines, and carets under the place. */
const BEFORE_CARET_LINES = /\n(?=(?:.*\n)? +\^+$)/;

/** PySpark saves the stages that hold others under its own names, where one within is written in Python. */
function classOf({ class: name }: Metadata): SparkClass | undefined {
  const asJava = name.replace(/^pyspark\.ml\.(pipeline\.)?/, CLASS_PREFIX);
  return SPARK_CLASSES.find(({ className }) => CLASS_PREFIX + className === asJava);
}

export class FolderReader {
  readonly problems: string[] = [];
  /** What is in the way of a search's estimator or evaluator. Its best model can score without them. */
  readonly searchProblems: string[] = [];

  constructor(private readonly root: ObjectStore) {}

  /** `isFitted` says that only a model or a transformer may stand here. */
  async read(path = '', problems = this.problems, isFitted = false): Promise<SavedStage | undefined> {
    const note = (problem: string): void => {
      const lines = (path ? `${path}: ${problem}` : problem).split(BEFORE_CARET_LINES);
      problems.push(lines.map(escapeControls).join('\n  '));
    };
    const attempt = async <T>(work: () => T | Promise<T>): Promise<T | undefined> => {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        note(error.message);
        return undefined;
      }
    };

    const metadata = await attempt(async () =>
      parseMetadata(Buffer.concat(await this.partFiles(path, 'metadata')).toString()),
    );
    if (!metadata) return undefined;
    const unknownVersion = versionProblem(metadata);
    if (unknownVersion && !problems.includes(unknownVersion)) problems.push(unknownVersion);
    const form = classOf(metadata);
    if (!form) {
      note(
        `${quote(metadata.class)} is not supported. Do its work before the model, and save the pipeline without it.`,
      );
      return undefined;
    }
    const { definition } = form.stageClass;
    if (isFitted && definition.model)
      note(`${definition.type} is not fitted, or is the kind that Spark 3 removed. Fit it in Spark 3 or 4.`);
    if (definition.type === 'HashingTF' && metadata.sparkVersion.startsWith('2.'))
      note(
        'HashingTF from before Spark 3.0 has another hash, which is not supported. Train the model again in Spark 3 or 4.',
      );

    const parts: SavedStage['parts'] = {};
    for (const param of definition.nested ?? []) {
      const isSearch = definition.fitted && (param === 'estimator' || param === 'evaluator');
      const holdsModels = definition.fitted && ['stages', 'models', 'bestModel'].includes(param);
      const folders = (await attempt(() => this.foldersOf(param, path, metadata))) ?? [];
      parts[param] = [];
      for (const folder of folders) {
        const part = await this.read(
          path ? `${path}/${folder}` : folder,
          isSearch ? this.searchProblems : problems,
          holdsModels,
        );
        if (part) parts[param].push(part);
      }
    }

    const given = importedParams(metadata, definition);
    const params = definition.nested
      ? given
      : await attempt(() => checked(definition.params, given, definition.type) as Params);
    const { storage } = form;
    const tables: Record<string, unknown[]> = {};
    for (const name of storage?.tables ?? []) {
      const rows = await attempt(() => this.table(path, name));
      if (rows) tables[name] = rows;
    }
    if (!params || storage?.tables.some((name) => !(name in tables))) return undefined;
    const saved = { uid: metadata.uid, path, form, metadata, params, parts };
    const schema = definition.fitted;
    if (!schema) return saved;
    return attempt(() => ({
      ...saved,
      fitted: checked(schema, toJson(storage?.load({ metadata, params, tables }) ?? {}), definition.type),
    }));
  }

  private at(path: string): ObjectStore {
    return path ? storeBelow(this.root, path) : this.root;
  }

  /** No path is made from what the metadata says: a stage's folder is found among those that are there. */
  private async foldersOf(param: string, path: string, metadata: Metadata): Promise<string[]> {
    if (param === 'models') {
      const { numClasses } = checked(
        z.object({ numClasses: z.int().min(1).max(MOST_CLASSES) }),
        metadata,
        'metadata',
      );
      return Array.from({ length: numClasses }, (_, label) => `model_${label}`);
    }
    if (param !== 'stages') return [param];
    const { stageUids } = checked(
      z.object({ stageUids: z.array(z.string()) }),
      metadata.paramMap,
      'metadata',
    );
    const present = await this.at(path).list('stages');
    return stageUids.map((uid, place) => {
      const name = `${String(place).padStart(String(stageUids.length).length, '0')}_${uid}`;
      return `stages/${present.includes(name) ? name : name.replace(/[^\w-]/g, '_')}`;
    });
  }

  private async partFiles(path: string, part: string): Promise<Uint8Array[]> {
    const folder = this.at(path);
    const names = (await folder.list(part)).filter((name) => !/^[._]|\.crc$/.test(name)).sort();
    const found = await pMap(names, (name) => folder.get(`${part}/${name}`), { concurrency: PARALLEL_CALLS });
    const files = found.flatMap((file) => (file?.bytes.length ? [file.bytes] : []));
    if (files.length === 0)
      throw new InputError(`${part}/part-* is missing or empty. Copy the whole folder, or save it again.`);
    return files;
  }

  private async table(path: string, name: string): Promise<unknown[]> {
    const files = await this.partFiles(path, name);
    try {
      return (await Promise.all(files.map(decodeTable))).flat();
    } catch (error) {
      rethrowOutOfMemory(error);
      throw new InputError(`${name} is not valid Parquet (${errorText(error)}). Copy it again.`);
    }
  }
}
