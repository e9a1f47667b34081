/* docs/reference/stages.md, from each stage's zod params and the comments on its classes. */
import ts from 'typescript';
import { Evaluator, Pipeline } from '../../index.js';
import { STAGES } from '../../ml/catalogue/catalogue.js';
import { checker, documentation, entryPoints, ownMembers, resolved } from './declarations.js';
import { allowed, recipeSchema } from './json-schema.js';

const INTRODUCTION = `# Stages

<!-- Generated: edit the stage, then run \`npm run snapshots\`. -->

Each stage is a class that \`millrace\` exports, and a \`type\` in a [recipe](recipes.md). Names, params and defaults are Spark's;
[some results differ](spark.md). [The library](library.md#stages) has what all stages share.`;

const KINDS = {
  feature: 'Features',
  classification: 'Classifiers',
  regression: 'Regressors',
  clustering: 'Clustering',
  evaluation: 'Evaluators',
  tuning: 'Pipelines and tuners',
};

const classes = new Map(entryPoints.get('millrace').map((symbol) => [symbol.name, resolved(symbol)]));
const entries = [...Object.values(recipeSchema.definitions), recipeSchema.properties.evaluate.items]
  .flatMap((union) => union.anyOf ?? [])
  .filter((entry) => entry.properties?.type);

const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(row).join('\n');

function kindOf(stage) {
  if (stage.prototype instanceof Evaluator) return 'evaluation';
  if (stage === Pipeline) return 'tuning';
  return classes.get(stage.name).declarations[0].getSourceFile().fileName.split('/ml/').at(-1).split('/')[0];
}

function params({ definition }) {
  const { properties, required } = entries.find((entry) => entry.properties.type.const === definition.type);
  return Object.entries(properties)
    .filter(([name]) => name !== 'type')
    .map(([name, param]) => {
      const unset = required.includes(name) ? 'required' : '';
      const standard = 'default' in param ? `\`${JSON.stringify(param.default)}\`` : unset;
      const meaning = param.description ?? definition.params.shape[name].description;
      if (!meaning) throw new Error(`${definition.type}.${name} has no description.`);
      return [`\`${name}\``, allowed(param), standard.length > 40 ? 'see `params`' : standard, meaning];
    });
}

function members(name) {
  const listed = ownMembers(classes.get(name)).members.map((member) => {
    const isMethod = member.flags & ts.SymbolFlags.Method;
    const [signature] = checker.getTypeOfSymbol(member).getCallSignatures();
    const call = isMethod ? `(${signature.parameters.map((each) => each.name).join(', ')})` : '';
    return `\`${member.name}${call}\``;
  });
  return listed.length > 0 ? `\`${name}\` has ${listed.join(', ')}.` : `It fits a \`${name}\`.`;
}

function section(stage) {
  const { type, model } = stage.definition;
  return [
    `### ${type}`,
    documentation(classes.get(type)),
    table(['Param', 'Takes', 'Default', 'Meaning'], params(stage)),
    ...(model ? [members(model.definition.type)] : []),
  ];
}

export function stageReference() {
  const groups = Object.entries(KINDS).map(([kind, title]) => ({
    title,
    stages: STAGES.filter((stage) => kindOf(stage) === kind).sort((a, b) =>
      a.name.localeCompare(b.name, 'en'),
    ),
  }));
  const link = ({ name }) => `[${name}](#${name.toLowerCase()})`;
  const contents = groups.map(({ title, stages }) => [title, stages.map(link).join(', ')]);
  const sections = groups.flatMap(({ title, stages }) => [`## ${title}`, ...stages.flatMap(section)]);
  return `${[INTRODUCTION, table(['Kind', 'Stages'], contents), ...sections].join('\n\n')}\n`;
}
