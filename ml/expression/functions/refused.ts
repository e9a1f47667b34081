/* Spark's functions that an expression cannot use, with the reason. */
import { ONE_ROW } from '../syntax/parser.js';

const CLOCK = 'gives another value each time, so serving could not repeat training. Use a time from the row.';
const CHANCE =
  'gives another value each time, so serving could not repeat training. For a stable draw, use pmod(hash(id), 100).';

const GROUPS = [
  [CLOCK, 'now current_timestamp current_date curdate current_time localtimestamp'],
  [CHANCE, 'rand randn random randstr uniform uuid shuffle monotonically_increasing_id spark_partition_id'],
  [
    `takes or gives many rows, but ${ONE_ROW}`,
    'count count_if sum avg mean min max first last stddev std variance median mode percentile percentile_approx ' +
      'approx_count_distinct collect_list collect_set lag lead rank dense_rank row_number explode posexplode inline',
  ],
  [
    "is one of Spark's functions that Millrace lacks. docs/reference/functions.md lists those that there are.",
    'from_json to_json struct named_struct xxhash64 arrays_zip to_number try_to_number to_char decode encode str_to_map ' +
      'unbase64 unhex make_interval typeof map_from_arrays map_entries map_filter json_tuple sentences',
  ],
] as const;

export const REFUSED_FUNCTIONS: ReadonlyMap<string, string> = new Map(
  GROUPS.flatMap(([reason, names]) => names.split(' ').map((name) => [name, `${name} ${reason}`] as const)),
);
