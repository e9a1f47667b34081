import { inject } from 'vitest';
import type { StackSettings } from '../../infra/local-stack/index.js';
import { describeUnless } from './stack-gate.js';

const { settings, missing } = inject('stack');

/**
 * The variables of the stack that all integration tests share, so give each topic, task queue and S3 prefix a
 * name of its own. Where the stack cannot run this is empty: use it inside tests and hooks.
 */
export const stackEnv = (settings ?? {}) as StackSettings;

export const describeWithStack = describeUnless(missing);
