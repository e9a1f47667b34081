import { z } from 'zod';

/** A name is one folder of the store, and so cannot lead out of it. */
export const modelName = z
  .string()
  .max(60)
  .regex(/^[\p{L}\p{N}_]([\p{L}\p{M}\p{N}_. -]*[\p{L}\p{M}\p{N}_-])?$/u, {
    error: 'may hold only letters, digits, "_", "-", and inner dots and spaces.',
  });
