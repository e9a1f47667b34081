"""Loads each FOLDER/NAME with stock PipelineModel.load, and writes the rows that it scores to FOLDER/NAME.json.

usage: python score_exports.py FOLDER      (FOLDER/cases.json is laid out as saved-models.json is)

A case with `events` is scored on that file of raw JSON lines, with the settings that the export asks for.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import record
from pyspark.ml import PipelineModel
from save_models import score

folder = Path(sys.argv[1])
cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
spark = record.session()
# Compiling a query costs more than running it on twenty rows.
spark.conf.set("spark.sql.codegen.wholeStage", "false")
spark.conf.set("spark.sql.adaptive.enabled", "false")
if any("events" in case for case in cases.values()):
    spark.conf.set("spark.sql.ansi.enabled", "false")
    spark.conf.set("spark.sql.session.timeZone", "UTC")


def answer(name):
    try:
        model = PipelineModel.load(str(folder / name))
        if "events" in cases[name]:
            scored = model.transform(spark.read.json(str(folder / cases[name]["events"]))).select("prediction")
        else:
            scored = score(spark, cases[name], record.frame_of(spark, cases[name].get("data", "mixed")), model)
        result = {"rows": record.plain_rows(scored)}
    except Exception as error:
        result = {"error": str(error)[:2000]}
    (folder / f"{name}.json").write_text(json.dumps(result))


with ThreadPoolExecutor(2) as pool:
    list(pool.map(answer, cases))
