import type { Frame } from './frame.js';

/** The frame without the rows that an indexer kept though they have no label, once it has the column of class numbers. */
export function labelledRows(frame: Frame): Frame {
  const { classes, columns } = frame;
  return classes?.keepsUnlabelled && columns.includes(classes.labelCol)
    ? frame.dropna([classes.labelCol])
    : frame;
}
