import { fileURLToPath, URL } from 'node:url';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noCircles } from './scripts/lint-circles.js';

/** Imports point one way: a folder may use those after it. */
const LAYERS = [
  'cli',
  'ui',
  'workflows',
  'stream',
  'serving',
  'activities',
  'report',
  'runtime',
  'store',
  'recipe',
  'formats',
  'ml',
  'infra',
  'core',
];

/** These may use less than that. */
const onlyFolders = { workflows: [], serving: LAYERS.slice(LAYERS.indexOf('store')), ml: ['core'] };

/** The folders that must stay pure name the only packages that they may use. */
const onlyPackages = {
  ml: 'zod|fastest-levenshtein|string-width|markdown-table|cephes|#kernel-binary|node:(crypto|module|os|timers.promises|worker_threads)',
  workflows: '@temporalio.workflow',
  core: 'zod|fastest-levenshtein|node:timers.promises',
};

function importRules(folder) {
  const allowed = [folder, ...(onlyFolders[folder] ?? LAYERS.slice(LAYERS.indexOf(folder)))];
  const others = LAYERS.filter((other) => !allowed.includes(other));
  const patterns = [
    ...others.map((other) => ({
      regex: `^(\\.\\.\\x2f)+${other}\\x2f`,
      message: `${folder} may not import ${other}: see docs/architecture.md.`,
      allowTypeImports: folder === 'workflows' && ['activities', 'runtime'].includes(other),
    })),
    {
      regex: '^(millrace|(\\.\\.\\x2f)+(index|serve)\\.js)',
      message: 'Import the module, not an entry point.',
    },
  ];
  if (folder === 'serving')
    patterns.push({ regex: 'infra.kafka', message: 'serving knows nothing of Kafka.' });
  if (folder !== 'cli' && folder !== 'infra')
    patterns.push({ regex: 'local-stack', message: 'Only commands may use the local stack.' });
  if (folder in onlyPackages) {
    const regex = `^(?!\\.|(${onlyPackages[folder]})$)`;
    patterns.push({ regex, message: `${folder} does no I/O: see docs/architecture.md.` });
  }
  const dynamicImports = patterns.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex}/]`,
    message,
  }));
  return {
    files: [`${folder}/**`],
    rules: {
      '@typescript-eslint/no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', ...dynamicImports],
      ...(folder in onlyPackages && { 'no-restricted-globals': ['error', 'fetch'] }),
    },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowBoolean: true },
      ],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      eqeqeq: 'error',
    },
  },
  {
    // Tests need no types, and AssemblyScript's are checked by its own compiler.
    files: ['test/**/*.ts', 'vitest.config.ts', 'ml/kernels/assembly/**/*.ts'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  LAYERS.map(importRules),
  {
    files: LAYERS.map((folder) => `${folder}/**/*.ts`),
    plugins: {
      millrace: { rules: { 'no-circles': noCircles(fileURLToPath(new URL('.', import.meta.url)), LAYERS) } },
    },
    rules: { 'millrace/no-circles': 'error' },
  },
);
