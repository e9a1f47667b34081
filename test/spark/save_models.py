"""Fits the pipelines of saved-models.json on Spark, and zips what it saves into test/fixtures/spark-models/MAJOR.zip.

usage: python save_models.py [NAME...]      (default: all; once with pyspark 3.5, and once with pyspark 4)

Each pipeline has `stages` and `data`, as a case of record.py has. `lone` saves its only stage with no pipeline around
it, and `odd` lists changes to the first rows that are scored. The archive holds, for each:
  NAME/model           the fitted model
  NAME/pipeline        the estimator, unless it is lone
  NAME/scored.json     the rows that Spark scored and did not skip, with all of its columns
  NAME/scored.parquet  the same as Spark writes it, for `churn` alone
"""

import json
import sys
import tempfile
import zipfile
from pathlib import Path

import record
from pyspark import __version__
from pyspark.ml import Pipeline, classification, clustering, tuning

SCORED_ROWS = 20


def param_map(estimator, addressed):
    stages = estimator.getStages() if isinstance(estimator, Pipeline) else [estimator]
    by_type = {type(stage).__name__: stage for stage in stages}
    return {by_type[key.split(".")[0]].getParam(key.split(".")[1]): value for key, value in addressed.items()}


def build(spec):
    kind, params = spec["type"], {name: value for name, value in spec.items() if name != "type"}
    if kind == "Pipeline":
        return Pipeline(stages=[build(stage) for stage in params["stages"]])
    if kind == "KMeans":
        return clustering.KMeans(**params)
    if kind == "OneVsRest":
        return classification.OneVsRest(**params | {"classifier": build(params["classifier"])})
    if "estimator" not in params:
        return record.build(spec)
    estimator = build(params["estimator"])
    maps = [param_map(estimator, each) for each in params["estimatorParamMaps"]]
    return getattr(tuning, kind)(**params | {"estimator": estimator, "estimatorParamMaps": maps, "evaluator": build(params["evaluator"])})


def score(spark, case, frame, model):
    rows = [row.asDict() for row in frame.take(SCORED_ROWS)]
    for row, changes in zip(rows, case.get("odd", [])):
        row.update(changes)
    # Spark's Bucketizer and ours agree on NaN, and Spark's passes null through.
    rows = [row | {"gappy": float("nan")} if row.get("gappy", 0) is None else row for row in rows]
    return model.transform(spark.createDataFrame(rows, frame.schema).coalesce(1))


def save(spark, case, folder):
    frame = record.frame_of(spark, case.get("data", "mixed"))
    estimator = build(case["stages"][0] if case.get("lone") else {"type": "Pipeline", "stages": case["stages"]})
    model = estimator.fit(frame)
    model.save(str(folder / "model"))
    if not case.get("lone"):
        estimator.save(str(folder / "pipeline"))
    scored = score(spark, case, frame, model)
    (folder / "scored.json").write_text(json.dumps(record.plain_rows(scored)))
    if folder.name == "churn":
        scored.write.parquet(str(folder / "scored.parquet"))


def main():
    spark = record.session()
    target = record.FIXTURES / "spark-models" / f"{__version__.split('.')[0]}.zip"
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as root:
        if sys.argv[1:]:
            with zipfile.ZipFile(target) as archive:
                archive.extractall(root, [path for path in archive.namelist() if path.split("/")[0] not in sys.argv[1:]])
        for name, case in json.loads((record.HERE / "saved-models.json").read_text(encoding="utf-8")).items():
            if sys.argv[1:] and name not in sys.argv[1:]:
                continue
            save(spark, case, Path(root, name))
            print(name, flush=True)
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
            for path in sorted(Path(root).rglob("*")):
                if path.is_file() and path.suffix != ".crc":
                    archive.write(path, path.relative_to(root))


if __name__ == "__main__":
    main()
