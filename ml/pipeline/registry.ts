/*
 * The stage classes that this thread knows by their type: those of the catalogue's lists that it has imported, and those
 * that users have defined. A saved model holds a type, and never where its code is. So code comes only from the user's
 * own imports, or from the modules that MILLRACE_STAGES names.
 */
import type { StageClass } from './stage.js';

const builtIn = new Map<string, StageClass>();
const builtInClasses = new Set<unknown>();
const defined = new Map<string, StageClass>();
const shared = new Set<unknown>();
let importNamedModules = (): Promise<void> => Promise.resolve();

/** The class, and its model's if it has one. */
export function withModel(stage: StageClass): StageClass[] {
  return stage.definition.model ? [stage, stage.definition.model] : [stage];
}

/** A later class takes over an earlier one's type. Stages that were made of the earlier one stay valid. */
export function addBuiltInStages(stages: readonly StageClass[]): void {
  for (const stage of stages) {
    builtIn.set(stage.definition.type, stage);
    builtInClasses.add(stage);
  }
}

export function findClass(type: string): StageClass | undefined {
  return builtIn.get(type) ?? defined.get(type);
}

/** False for a subclass of a built-in stage, and for a namesake. */
export function isBuiltIn(stageClass: unknown): boolean {
  return builtInClasses.has(stageClass);
}

export function addCustomStage(stage: StageClass): void {
  for (const each of withModel(stage)) defined.set(each.definition.type, each);
}

export function customClass(type: string): StageClass | undefined {
  return defined.get(type);
}

export function customClasses(): StageClass[] {
  return [...defined.values()];
}

/** Notes the stages among a named module's exports, and counts them. Any thread or worker can import those too. */
export function shareStages(exported: readonly unknown[]): number {
  const stages = customClasses().filter((stage) => exported.includes(stage));
  for (const stage of stages.flatMap(withModel)) shared.add(stage);
  return stages.length;
}

/** Whether every thread and worker can find the class by its type. */
export function isShared(stageClass: unknown): boolean {
  return isBuiltIn(stageClass) || shared.has(stageClass);
}

/** The engine does no I/O, so it is given the means to import the named modules. */
export function importStagesWith(importer: () => Promise<void>): void {
  importNamedModules = importer;
}

/** Finds out which of the stages defined here can cross to a thread. */
export async function findSharedStages(): Promise<void> {
  if (defined.size > shared.size) await importNamedModules();
}

/** The types that are still not defined once the named modules are in. Those are imported only if there is need. */
export async function absentStages(types: readonly string[]): Promise<string[]> {
  const absent = (): string[] => [...new Set(types)].filter((type) => !defined.has(type));
  if (absent().length > 0) await importNamedModules();
  return absent();
}
