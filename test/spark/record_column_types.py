"""Records Spark's answer to each line of column-types/FORMAT.txt, over the rows that it reads from a file of that format.

usage: python record_column_types.py      (needs Java, and the packages in bench/requirements.txt)

The rows and the answers are in test/fixtures/spark-column-types. It writes the rows of Parquet, and the same as Arrow.
Lines are as for record_expressions.py. In "A => B", B reads the column j that A made.
"""

import json
from datetime import date
from decimal import Decimal

import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
from pyspark.sql.functions import expr

from record_expressions import FIXTURES, HERE, answer, session

FOLDER = FIXTURES / "spark-column-types"
LONG = 1500000000000000001
PRICE = pa.decimal128(10, 2)
ITEM = pa.struct([("n", pa.int32()), ("price", PRICE), ("id", pa.int64()), ("weight", pa.float32())])
TABLE = pa.table(
    {
        "i8": pa.array([100, -128, None], pa.int8()),
        "i16": pa.array([7, -300, None], pa.int16()),
        "i32": pa.array([100000, -(2**31), None], pa.int32()),
        "u8": pa.array([255, 0, None], pa.uint8()),
        "u16": pa.array([65535, 0, None], pa.uint16()),
        "u32": pa.array([2**32 - 1, 0, None], pa.uint32()),
        "u64": pa.array([3, 2**64 - 1, None], pa.uint64()),
        "f32": pa.array([0.1, -2.5e7, None], pa.float32()),
        "price": pa.array([Decimal("12.50"), Decimal("-99999999.99"), None], PRICE),
        "count": pa.array([Decimal(5), Decimal(-12), None], pa.decimal128(20, 0)),
        "id": pa.array([12, LONG, None], pa.int64()),
        "item": pa.array([{"n": 1, "price": Decimal("0.10"), "id": 4, "weight": 0.1}, {"id": LONG}, None], ITEM),
        "sizes": pa.array([[10, 20], [-1, 0], None], pa.list_(pa.int32())),
        "weights": pa.array([[0.1, 2], [0.3, 0], None], pa.list_(pa.float32())),
        "ids": pa.array([[1, 2], [LONG, 3], None], pa.list_(pa.int64())),
        "day": pa.array([date(2011, 1, 31), date(1969, 12, 1), None]),
    }
)


def chained_answer(frame, line):
    *earlier, last = line.removeprefix("!! ").split(" => ")
    return answer(frame.withColumn("j", expr(earlier[0])) if earlier else frame, last)


pyarrow.parquet.write_table(TABLE, FOLDER / "rows.parquet", store_schema=False)
pyarrow.feather.write_feather(TABLE, FOLDER / "rows.arrow", compression="uncompressed")
read = session().read
frames = {
    "jsonl": read.json(str(FOLDER / "rows.jsonl")),
    "parquet": read.parquet(str(FOLDER / "rows.parquet")),
    "csv": read.csv(str(FOLDER / "rows.csv"), header=True, inferSchema=True),
}
for name, frame in frames.items():
    frame.cache()
    cases = (HERE / "column-types" / f"{name}.txt").read_text().split("\n")
    lines = [line for line in cases if line.strip() and not line.startswith("#")]
    entries = (f"{json.dumps(line)}: {json.dumps(chained_answer(frame, line), separators=(',', ':'))}" for line in lines)
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
