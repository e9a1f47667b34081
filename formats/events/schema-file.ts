/** A schema from the registry, or one that it refers to. */
export interface SchemaFile {
  /** What others import it as. */
  readonly name: string;
  readonly schema: string;
}
