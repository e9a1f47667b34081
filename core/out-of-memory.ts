const CODES = ['ENOMEM', 'ERR_MEMORY_ALLOCATION_FAILED', 'ERR_WORKER_OUT_OF_MEMORY', 'Z_MEM_ERROR'];
/** V8 gives these no code. A length that no machine could allocate is worded otherwise, and is a bug. */
const WORDING = /allocation failed|(could not|cannot|failed to) allocate|out of memory|unable to grow/i;
const WORDED = ['RangeError', 'DataCloneError'];
/** What is left of those with a code once they have crossed from a thread, which keeps only the message. */
const WITHOUT_CODE = /^(ENOMEM: |Failed to allocate memory$|insufficient memory$)/;

/** Whether an allocation failed. That says nothing of the input, and may succeed later or on another machine. */
export function isOutOfMemory(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { name, message, cause } = error;
  return (
    ('code' in error && CODES.includes(String(error.code))) ||
    (WORDED.includes(name) && WORDING.test(message)) ||
    (name === 'Error' && WITHOUT_CODE.test(message)) ||
    isOutOfMemory(cause)
  );
}

/** For a `catch` that would blame the input for whatever was thrown. */
export function rethrowOutOfMemory(error: unknown): void {
  if (isOutOfMemory(error)) throw error;
}
