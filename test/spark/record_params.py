"""Records each stage's params in Spark, with their defaults, in test/fixtures/spark-params.json.

usage: python record_params.py      (needs Java, and the packages in bench/requirements.txt)

A param with no default is null. So is one whose default changes from run to run: a seed, or a name made from the uid.
"""

import json
import os
from pathlib import Path

os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")

from pyspark import ml
from pyspark.ml import classification, clustering, evaluation, feature, regression, tuning
from pyspark.sql import SparkSession

STAGES = {
    ml: "Pipeline",
    classification: """DecisionTreeClassifier GBTClassifier LinearSVC LogisticRegression NaiveBayes OneVsRest
        RandomForestClassifier""",
    regression: "DecisionTreeRegressor GBTRegressor LinearRegression RandomForestRegressor",
    clustering: "KMeans",
    feature: """Binarizer Bucketizer CountVectorizer HashingTF IDF Imputer IndexToString MaxAbsScaler MinMaxScaler NGram
        Normalizer OneHotEncoder PCA QuantileDiscretizer RegexTokenizer RobustScaler StandardScaler StopWordsRemover
        SQLTransformer StringIndexer Tokenizer VectorAssembler VectorIndexer VectorSlicer""",
    evaluation: "BinaryClassificationEvaluator ClusteringEvaluator MulticlassClassificationEvaluator RegressionEvaluator",
    tuning: "CrossValidator TrainValidationSplit",
}


def default_of(stage, name):
    if name == "seed" or not stage.hasParam(name) or not stage.hasDefault(name):
        return None
    value = stage.getOrDefault(name)
    if isinstance(value, str):
        return None if stage.uid in value else value
    return list(value) if hasattr(value, "__iter__") else "NaN" if value != value else value


def params_of(stage):
    """Scala's class may have params that Python's lacks."""
    scala = getattr(stage, "_java_obj", None)
    names = {param.name for param in stage.params} | {param.name() for param in (scala.params() if scala else [])}
    return {name: default_of(stage, name) for name in sorted(names)}


# StopWordsRemover's default locale is the JVM's, which must not depend on the machine.
builder = SparkSession.builder.config("spark.driver.extraJavaOptions", "-Duser.language=en -Duser.country=US")
builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
recorded = {name: params_of(getattr(module, name)()) for module, names in STAGES.items() for name in names.split()}
lines = [f"{json.dumps(name)}:{json.dumps(params, separators=(',', ':'))}" for name, params in sorted(recorded.items())]
(Path(__file__).parent.parent / "fixtures/spark-params.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
