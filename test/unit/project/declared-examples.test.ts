/* What an editor shows for an export comes from the shipped declarations. snippets.test.ts runs the examples. */
import ts from 'typescript';
import { expect, test } from 'vitest';
import { checker, entryPoints, membersOf, resolved } from '../../promises/declarations.js';
import { blocksIn } from '../../support/markdown.js';
import { EXAMPLES, statedOutput } from '../../support/snippets.js';

const MAIN_EXPORTS = {
  millrace: `read write Frame Pipeline PipelineModel Model.predict loadModel saveModel
    StringIndexer OneHotEncoder VectorAssembler Imputer StandardScaler Tokenizer HashingTF
    LogisticRegression DecisionTreeClassifier RandomForestClassifier GBTClassifier LinearRegression KMeans
    BinaryClassificationEvaluator MulticlassClassificationEvaluator RegressionEvaluator
    CrossValidator fmin defineTransformer defineEstimator`,
  'millrace/serve': 'loadModel',
  'millrace/stream': 'runScorer',
};

const examplesOf = ({ declarations }: ts.Symbol) =>
  declarations
    .flatMap((node) => ts.getJSDocTags(node))
    .filter(({ tagName }) => tagName.text === 'example')
    .map(({ comment }) => blocksIn(ts.getTextOfJSDocComment(comment))[0].code);

const declared = (entry: string) =>
  entryPoints
    .get(entry)
    .map(resolved)
    .flatMap((symbol) => {
      const members =
        symbol.flags & ts.SymbolFlags.Class ? membersOf(checker.getDeclaredTypeOfSymbol(symbol)) : [];
      return [
        { name: symbol.name, examples: examplesOf(symbol) },
        ...members.map((member) => ({ name: `${symbol.name}.${member.name}`, examples: examplesOf(member) })),
      ];
    });

test.each(Object.entries(MAIN_EXPORTS))(
  'the main exports of %s have an example that states its output',
  (entry, names) => {
    const having = declared(entry).filter(({ examples }) =>
      examples.some((code) => statedOutput(code) || code.includes('// Out: ')),
    );
    expect(having.map(({ name }) => name)).toEqual(expect.arrayContaining(names.split(/\s+/)));
  },
);

test("the examples that ship are the source's, which are the ones that are run", () => {
  const shipped = [...entryPoints.keys()].flatMap(declared).flatMap(({ examples }) => examples);
  expect(new Set(shipped)).toEqual(new Set(EXAMPLES.map(({ code }) => code)));
});
