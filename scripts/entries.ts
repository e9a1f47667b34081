/** The package's exports, its command, and what is started as a thread, a process or a Lambda. */
export const ENTRIES = [
  'index',
  'serve',
  'activities/index',
  'stream/index',
  'workflows/index',
  'cli/main',
  'cli/training/detached-main',
  'formats/csv/thread-main',
  'runtime/thread-main',
  'stream/lambda/handler',
];
