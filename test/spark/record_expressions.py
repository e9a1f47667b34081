"""Records Spark's answer to each line of expressions/NAME.txt, in test/fixtures/spark-expressions/NAME.json.

usage: python record_expressions.py [NAME...]      (default: all; needs Java, and the packages in bench/requirements.txt)

The rows are test/fixtures/data/events.jsonl. An answer is a type and each row's value, or the class of Spark's error.
A line that starts with "!! " is one that Spark takes and Millrace must refuse. One that starts with "#" is a comment.
"""

import json
import math
import os
import sys
import time
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
os.environ["TZ"] = "UTC"
time.tzset()

from pyspark.sql import Row, SparkSession

HERE = Path(__file__).parent
FIXTURES = HERE.parent / "fixtures"
SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.log.level": "OFF",
    "spark.sql.ansi.enabled": "false",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.legacy.sizeOfNull": "false",
}


def plain(value):
    """As a column holds it: NaN is missing, a date is its midnight, and a time has milliseconds."""
    if isinstance(value, Row):
        return {name: plain(part) for name, part in value.asDict().items() if part is not None}
    if isinstance(value, dict):
        return {name: plain(part) for name, part in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds") + "Z"
    if isinstance(value, date):
        return value.isoformat() + "T00:00:00.000Z"
    if isinstance(value, (Decimal, float)):
        number = float(value)
        return None if math.isnan(number) else json.dumps(number) if math.isinf(number) else number
    return value if value is None or isinstance(value, (bool, int, str)) else str(value)


def answer(frame, text):
    try:
        result = frame.selectExpr(text)
        return {"type": result.schema[0].dataType.simpleString(), "values": [plain(row[0]) for row in result.collect()]}
    except Exception as error:
        return {"error": getattr(error, "getCondition", lambda: None)() or type(error).__name__}


def session():
    return SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()


def record(cases, answer_of):
    lines = [line for line in cases.read_text().split("\n") if line.strip() and not line.startswith("#")]
    entries = (
        f"{json.dumps(line, ensure_ascii=False)}: {json.dumps(answer_of(line.removeprefix('!! ')), ensure_ascii=False, separators=(',', ':'))}"
        for line in lines
    )
    target = cases.parents[2] / "fixtures" / "spark-expressions" / f"{cases.stem}.json"
    target.write_text("{\n" + ",\n".join(entries) + "\n}\n")


if __name__ == "__main__":
    rows = session().read.json(str(FIXTURES / "data" / "events.jsonl")).cache()
    for path in sorted((HERE / "expressions").glob("*.txt")):
        if path.stem in sys.argv[1:] or not sys.argv[1:]:
            record(path, lambda text: answer(rows, text))
