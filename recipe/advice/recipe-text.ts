/* A draft as YAML, with a comment on each choice. */
import { Document, isMap, isScalar, visit, type YAMLMap } from 'yaml';
import type { Recipe } from '../recipe.js';
import { leftOutLines } from './column-lines.js';
import type { RecipeDraft } from './draft.js';
import { positiveClass } from './label.js';
import type { CommentedStage } from './preparation.js';
import { goalOf, whyChosen } from './summary.js';

const WIDTH = 110;
/** Any other text is quoted, so that no name can mean something to YAML, as `<<` does. */
const PLAIN = /^[\p{L}\p{N}_./][\p{L}\p{M}\p{N}_./-]*$/u;
const LINE = new RegExp(String.raw`\S.{0,${WIDTH - 8}}(?=\s|$)|\S+`, 'gsu');

const CLEANING = {
  maxMalformed: 'The share of rows that may be malformed. They go to a rejects file.',
  rename: 'The model writes columns of these names, so ours step aside. New data keeps the old names.',
  cast: 'Gives the stages the types that they need. A time becomes seconds since 1970.',
  fillna: 'A missing text is an empty one.',
  dropna: 'A row without these cannot be learned from.',
  filter: 'Drops the rows whose label is no real value.',
};

function asComment(...paragraphs: string[]): string {
  return paragraphs.flatMap((text) => text.match(LINE)?.map((line) => ` ${line}`) ?? []).join('\n');
}

function commentKeys(map: unknown, comments: Partial<Record<string, string>>): void {
  for (const { key } of isMap(map) ? map.items : [])
    if (isScalar(key)) key.commentBefore = comments[String(key.value)];
}

function splitComment({ split }: RecipeDraft): string {
  const rows = split?.stratify === undefined ? 'the rows' : 'each class';
  return asComment(
    `Holds out a fifth of ${rows} to measure the model on.`,
    'To test on the latest rows, or keep rows with one key together, select that column and name it in time or by.',
  );
}

export function recipeText(name: string, source: Recipe['source'], draft: RecipeDraft): string {
  const { clean, split, preparation, learner, evaluators, leftOut, warnings } = draft;
  const document = new Document(undefined, { aliasDuplicateObjects: false });
  const nodeOf = ({ comment, entry }: CommentedStage): YAMLMap => {
    const node = document.createNode(entry, { aliasDuplicateObjects: false }) as YAMLMap;
    node.flow = JSON.stringify(entry).length < WIDTH - 10;
    if (comment) node.commentBefore = asComment(comment);
    return node;
  };
  const hasSource = Object.values<unknown>(source ?? {}).some((value) => value !== undefined);
  const learning = { comment: `The learner: ${whyChosen(draft)}.`, entry: learner };
  const contents = document.createNode({
    name,
    source: hasSource ? source : undefined,
    clean,
    positive: positiveClass(draft.label),
    split,
    stages: [...preparation, learning].map(nodeOf),
    evaluate: evaluators.map(nodeOf),
  }) as YAMLMap;
  document.contents = contents;

  document.commentBefore = asComment(goalOf(draft), ...warnings.map((warning) => `Warning: ${warning}`));
  commentKeys(contents, {
    source: asComment('A path is relative to this file.'),
    positive: asComment(
      'The class that a threshold and the metrics for two classes are about, however common it becomes.',
    ),
    split: splitComment(draft),
  });
  commentKeys(contents.get('clean'), {
    ...Object.fromEntries(Object.entries(CLEANING).map(([rule, text]) => [rule, asComment(text)])),
    select: asComment('The columns to learn from, and the label.', ...leftOutLines(leftOut)),
  });
  for (const { key } of contents.items.slice(1)) if (isScalar(key)) key.spaceBefore = true;
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      if (typeof scalar.value !== 'string' || PLAIN.test(scalar.value)) return;
      scalar.type = /^[ -&(-~]*$/.test(scalar.value) ? 'QUOTE_SINGLE' : 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: WIDTH, doubleQuotedAsJSON: true });
}
