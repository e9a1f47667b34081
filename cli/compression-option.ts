import { Option } from 'commander';
import { COMPRESSIONS } from '../infra/kafka/compression.js';

export const compressionOption = (): Option =>
  new Option('--compression <codec>', 'of what is written; unset: none').choices(COMPRESSIONS);
