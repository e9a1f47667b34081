/* Parses a schema's files. An import is looked for among those and the built-in ones, never on a disk or a network. */
import protobuf from 'protobufjs';
import type { SchemaFile } from '../schema-file.js';
import { BUILT_IN_FILES } from './built-in.js';

/** protobufjs takes quadratic time over a message's fields. Each has an equals sign, as do options and enums' values. */
const MOST_DECLARATIONS = 10_000;

function parseInto(root: protobuf.Root, text: string): protobuf.IParserResult {
  if (text.split('=').length > MOST_DECLARATIONS)
    throw new Error(`a file has over ${MOST_DECLARATIONS} fields, values and options`);
  return protobuf.parse(text, root, { keepCase: true });
}

/** The messages that are declared right inside it, in the order that the framing counts them in. */
export function messagesIn(scope: protobuf.NamespaceBase): protobuf.Type[] {
  return scope.nestedArray
    .filter((each) => each instanceof protobuf.Type)
    .filter((type) => !('group' in type && type.group));
}

/** By Protobuf's rule, from the innermost scope outwards. protobufjs also looks inside a scope's other messages. */
function fullTypeName(field: protobuf.FieldBase): string {
  const path = field.type.split('.').filter(Boolean);
  for (let scope = field.type.startsWith('.') ? field.root : field.parent; scope; scope = scope.parent) {
    let found: protobuf.ReflectionObject | null = scope;
    for (const name of path)
      found = found instanceof protobuf.Namespace || found instanceof protobuf.Type ? found.get(name) : null;
    if (found instanceof protobuf.Type || found instanceof protobuf.Enum) return found.fullName;
  }
  throw new Error(`no file defines ${field.type}: register the one that does as a reference`);
}

/** Services and extensions go: no row holds them, and they name types, such as those of options, that are not here. */
function prepare(scope: protobuf.NamespaceBase): void {
  for (const each of [...scope.nestedArray]) {
    if (each instanceof protobuf.Service || each instanceof protobuf.Field) scope.remove(each);
    else if (each instanceof protobuf.Namespace || each instanceof protobuf.Type) prepare(each);
  }
  if (!(scope instanceof protobuf.Type)) return;
  for (const field of scope.fieldsArray)
    if (!field.declaringField && !Object.hasOwn(protobuf.types.basic, field.type))
      field.type = fullTypeName(field);
}

/** `files` ends with the event's own. It gives that file's top-level messages. */
export function parseMessages(files: readonly SchemaFile[]): protobuf.Type[] {
  const root = new protobuf.Root();
  const texts = new Map([...BUILT_IN_FILES, ...files.map(({ name, schema }) => [name, schema] as const)]);
  // First, since its imports may add to its package.
  const own = parseInto(root, files[files.length - 1].schema);
  const messages = messagesIn(own.package ? root.define(own.package) : root);

  const importsOf = ({ imports = [], weakImports = [] }: protobuf.IParserResult): string[] => [
    ...imports,
    ...weakImports,
  ];
  const wanted = new Set([...files.slice(0, -1).map(({ name }) => name), ...importsOf(own)]);
  for (const name of wanted) {
    const text = texts.get(name);
    if (text === undefined) root.addJSON(protobuf.common.get(name)?.nested ?? {});
    else for (const imported of importsOf(parseInto(root, text))) wanted.add(imported);
  }
  prepare(root);
  root.resolveAll();
  return messages;
}
