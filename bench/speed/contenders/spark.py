"""Spark in local mode, with the recipe's very stages. Its table is cached, in a partition for each thread."""

import os
import sys

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)

from pyspark.ml import Pipeline, classification, evaluation, feature, functions, regression
from pyspark.sql import SparkSession
from serving import THREADS, serve

SETTINGS = {
    "spark.master": f"local[{THREADS}]",
    "spark.driver.memory": "6g",
    "spark.sql.shuffle.partitions": THREADS,
    "spark.sql.session.timeZone": "UTC",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
}


def stage_of(type, **params):
    module = next(each for each in (feature, classification, regression, evaluation) if hasattr(each, type))
    return getattr(module, type)(**params)


class Spark:
    def load(self, path, clean=None, split=None):
        self.session = SparkSession.builder.config(map=SETTINGS).getOrCreate()
        self.session.sparkContext.setLogLevel("ERROR")
        self.session.catalog.clearCache()
        frame = self.read(path)
        if clean:
            frame = frame.select(clean["select"]).dropna()
        if split:
            self.train, self.test = frame.cache().randomSplit(split["weights"], split["seed"])
        else:
            self.train = self.test = frame.repartition(THREADS).cache()
            self.train.count()
            self.rows = self.train.take(100)

    def read(self, path):
        if path.endswith(".csv"):
            return self.session.read.csv(path, header=True, inferSchema=True, nullValue="NA")
        if path.endswith(".parquet"):
            return self.session.read.parquet(path)
        from pyarrow import ipc, parquet

        parquet.write_table(ipc.open_file(path).read_all(), path + ".parquet", row_group_size=65536, use_dictionary=False)
        return self.session.read.parquet(path + ".parquet").withColumn("features", functions.array_to_vector("features"))

    def fit(self, stages, share):
        pipeline = Pipeline(stages=[stage_of(**stage) for stage in stages])
        self.model = pipeline.fit(self.train if share == 1 else self.train.sample(share, 1))

    def evaluate(self, evaluator):
        return stage_of(**evaluator).evaluate(self.model.transform(self.test))

    def computed(self, expressions):
        return self.train.selectExpr(*(f"{text} AS {name}" for name, text in expressions.items()))

    def compute(self, expressions):
        self.computed(expressions).write.format("noop").mode("overwrite").save()

    def checksum(self, expressions):
        results = self.computed(expressions)
        terms = (f"nvl({'length' if type == 'string' else 'double'}({name}), 0)" for name, type in results.dtypes)
        return results.selectExpr(f"avg({' + '.join(terms)})").first()[0]

    def predict(self, events):
        for row in self.rows[:events]:
            event = self.session.createDataFrame([row], self.train.schema)
            self.model.transform(event).select("prediction", "probability").collect()

    def save(self, path):
        self.model.save(path)


serve(Spark())
