import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import { root } from '../../support/cli.js';

const eslint = new ESLint({ cwd: root, overrideConfig: tseslint.configs.disableTypeChecked });

async function isRefused(file, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: root + file });
  expect(messages.filter((message) => message.fatal)).toEqual([]);
  return messages.some((message) => /no-restricted|no-circles/.test(message.ruleId));
}

test.each([
  ['ml/frame/x.ts', "import '../../formats/read.js';", true],
  ['ml/x.ts', "import '../infra/log.js';", true],
  ['ml/x.ts', "import 'node:fs';", true],
  ['ml/x.ts', "await import('node:fs');", true],
  ['ml/x.ts', "await fetch('/');", true],
  ['ml/x.ts', "import 'zod'; import './frame/frame.js';", false],
  ['infra/object-store/x.ts', "import '../../ml/random.js';", true],
  ['infra/object-store/x.ts', "import '../../core/errors.js';", false],
  ['core/x.ts', "import '../infra/log.js';", true],
  ['serving/x.ts', "import type { Message } from '../infra/kafka/messages.js';", true],
  ['stream/x.ts', "import '../infra/local-stack/index.js';", true],
  ['store/x.ts', "import '../runtime/journal.js';", true],
  ['ml/columns/x.ts', "import type { Frame } from '../frame/frame.js';", true],
  ['ml/frame/x.ts', "await import('../feature/params.js');", true],
  ['ml/feature/x.ts', "import type { Frame } from '../frame/frame.js';", false],
  ['core/errors.ts', "import type { checked } from './checked.js';", true],
  ['infra/kafka/protocol/x.ts', "import '../group/relay.js';", true],
  ['formats/x.ts', "await import('../store/documents.js');", true],
  ['formats/x.ts', "import '../index.js';", true],
  ['store/x.ts', "import '../formats/read.js'; import '../infra/log.js';", false],
  ['stream/x.ts', "import '../workflows/train.js';", true],
  ['workflows/x.ts', "import '../infra/log.js';", true],
  ['workflows/x.ts', "import { fit } from '../activities/fit.js';", true],
  ['workflows/x.ts', "import type { fit } from '../activities/fit.js';", false],
])('in %s, %s is refused: %s', async (file, code, refused) => {
  expect(await isRefused(file, code)).toBe(refused);
});
