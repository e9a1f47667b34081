import { errorCode, errorText, ServiceError, SetupError } from '../../core/errors.js';

const SETUP_PROBLEMS: Partial<Record<string, string>> = {
  ENOENT: 'does not exist. Check the path.',
  ENOTDIR: 'leads through a file, where a folder is needed. Check the path.',
  EEXIST: 'leads through a file, where a folder is needed. Check the path.',
  EISDIR: 'is a folder. Name a file.',
  ENAMETOOLONG: 'is too long a path. Use a shorter one.',
  EACCES: 'is closed to this user. Change its permissions, or use another path.',
  EPERM: 'is closed to this user. Change its permissions, or use another path.',
  EROFS: 'is on a read-only file system. Use another path.',
};

/** A system error as one that says what to do. Any other error is passed on as it is. */
export function fileError(error: unknown, path: string): unknown {
  const code = errorCode(error);
  if (code === undefined || !(error instanceof Error && 'syscall' in error)) return error;
  const problem = SETUP_PROBLEMS[code];
  if (problem) return new SetupError(`${path} ${problem}`, { cause: error });
  return new ServiceError(`cannot use ${path} (${errorText(error)}). Check the disk and its free space.`, {
    cause: error,
  });
}

/** For `.catch`: gives `undefined` for the system errors named, and rethrows the rest. */
export function ignoring(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(errorCode(error) ?? '')) throw error;
    return undefined;
  };
}
