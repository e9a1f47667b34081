import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { root } from '../../support/cli.js';

const eslint = new ESLint({ cwd: root, overrideConfig: tseslint.configs.disableTypeChecked });

async function isRefused(file, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: root + file });
  expect(messages.filter((message) => message.fatal)).toEqual([]);
  return messages.some((message) => message.ruleId.includes('no-restricted'));
}

test.each([
  ['ml/frame/x.ts', "import '../../formats/read.js';", true],
  ['ml/x.ts', "import '../infra/errors.js';", true],
  ['ml/x.ts', "import 'node:fs';", true],
  ['ml/x.ts', "await import('node:fs');", true],
  ['ml/x.ts', "await fetch('/');", true],
  ['ml/x.ts', "import 'zod'; import './frame/frame.js';", false],
  ['infra/store/x.ts', "import '../../core/errors.js';", true],
  ['formats/x.ts', "await import('../registry/models.js');", true],
  ['formats/x.ts', "import '../index.js';", true],
  ['registry/x.ts', "import '../formats/read.js'; import '../infra/errors.js';", false],
  ['stream/x.ts', "import '../workflows/train.js';", true],
  ['workflows/x.ts', "import '../infra/errors.js';", true],
  ['workflows/x.ts', "import { fit } from '../activities/fit.js';", true],
  ['workflows/x.ts', "import type { fit } from '../activities/fit.js';", false],
])('in %s, %s is refused: %s', async (file, code, refused) => {
  expect(await isRefused(file, code)).toBe(refused);
});
