/*
 * An expression in Spark SQL. It is parsed, bound to a schema as a tree of typed terms, and evaluated over columns in
 * blocks that stay in the processor's cache. A single event is a block of one row.
 */
import type { Column } from '../columns/column.js';
import type { Path } from '../columns/path.js';
import type { Field, Schema } from '../columns/schema.js';
import { sqlTypeName, type SqlType } from '../columns/sql-type.js';
import { Analyser } from './analyser.js';
import { ColumnLoader, type DecodedColumns } from './column-loader.js';
import { columnWriter } from './column-writer.js';
import { checkCalls } from './known-calls.js';
import { Parser } from './syntax/parser.js';
import { Tokens } from './syntax/tokens.js';
import { callsIn, pathOf, referencesIn, type Syntax } from './syntax/tree.js';
import { Block } from './terms/block.js';
import { warnOfUnreadTime } from './types/unread-times.js';

const BLOCK_ROWS = 1024;

export interface EvaluatedRows {
  readonly count: number;
  readonly fail: (row: number, message: string) => void;
  readonly warn?: (message: string) => void;
  readonly decoded?: () => DecodedColumns;
}

export interface BoundExpression {
  readonly type: SqlType;
  readonly inputs: readonly Field[];
  /** Takes the columns of `inputs`. */
  readonly evaluate: (columns: readonly Column[], rows: EvaluatedRows) => Column;
}

/** Where an expression stands in a longer statement. */
export interface Parsed {
  readonly syntax: Syntax;
  readonly table?: string;
}

function parseWhole(text: string): Parsed {
  const tokens = new Tokens(text);
  const syntax = new Parser(tokens).expression();
  if (tokens.peek().kind !== 'end') {
    const remedy = tokens.isName() && tokens.isName(-1) ? 'A name with spaces needs backticks.' : '';
    tokens.unexpected('an operator or the end', remedy);
  }
  return { syntax };
}

export class Expression {
  readonly parsed: Parsed;

  /** Refuses wrong syntax, and unknown functions. */
  constructor(
    readonly text: string,
    parsed: Parsed = parseWhole(text),
  ) {
    this.parsed = parsed;
    checkCalls(text, parsed.syntax);
  }

  /** Its own part of the text. */
  get written(): string {
    return this.text.slice(this.parsed.syntax.start, this.parsed.syntax.end);
  }

  /** Each column, or constant path into one, that it reads. */
  get references(): Path[] {
    const { syntax, table } = this.parsed;
    return referencesIn(syntax).map(({ path }) => {
      const [first, second, ...rest] = path;
      return typeof second === 'string' && first.toLowerCase() === table?.toLowerCase()
        ? [second, ...rest]
        : path;
    });
  }

  /** The names of the functions and operators in it. */
  get calls(): string[] {
    return callsIn(this.parsed.syntax);
  }

  /** The column that it is, if it is nothing more. */
  columnIn(schema: Schema): Field | undefined {
    const path = pathOf(this.parsed.syntax);
    return path && new Analyser(this.text, schema, this.parsed.table).columnAt(path);
  }

  /** Refuses unknown columns, and wrong types. */
  bind(schema: Schema, { isCondition = false } = {}): BoundExpression {
    const { syntax, table } = this.parsed;
    const analyser = new Analyser(this.text, schema, table);
    const term = analyser.term(syntax);
    const { type } = term;
    if (isCondition && type.kind !== 'boolean' && type.kind !== 'void')
      analyser.refuse(
        syntax,
        `a condition must be boolean, and this has type ${sqlTypeName(type)}. Compare it with something.`,
      );
    if (
      sqlTypeName(type)
        .replace(/^(array<|map<string,)+/, '')
        .startsWith('interval')
    )
      analyser.refuse(
        syntax,
        'no column holds an interval. Cast it to BIGINT, or use datediff or timestampdiff.',
      );

    const read = [...analyser.columns];
    const loaders = read.map(([field, variable]) => new ColumnLoader(field, variable));
    const texts = read.filter(([, variable]) => variable.type.kind === 'string');
    const [block, writer] = [new Block(), columnWriter(type)];
    function evaluate(columns: readonly Column[], rows: EvaluatedRows): Column {
      try {
        for (let i = 0; i < loaders.length; i++) loaders[i].open(columns[i], rows.decoded);
        writer.start(rows.count);
        for (let start = 0; start < rows.count; start += BLOCK_ROWS) {
          block.start(Math.min(BLOCK_ROWS, rows.count - start));
          for (let i = 0; i < loaders.length; i++) loaders[i].load(columns[i], start, block);
          writer.write(term.evaluate(block), start, block.count);
          if (!block.faults) continue;
          for (const [row, message] of [...block.faults].sort(([a], [b]) => a - b))
            rows.fail(start + row, message);
        }
        for (const [field, variable] of texts) warnOfUnreadTime(field, variable, rows.warn);
        return writer.finish();
      } finally {
        for (const loader of loaders) loader.close();
      }
    }
    return { type, inputs: read.map(([field]) => field), evaluate };
  }
}
