"""The expressions of ../expressions.ts, each in pandas's own vectorised form. Its texts are Arrow's."""

import numpy as np
import pandas as pd
from serving import serve

SIZES = pd.array(["small", "medium", "large"], dtype="str")

COLUMNS = {
    "spend": lambda p: np.log(1 + p.amount),
    "each": lambda p: p.amount / (p.quantity + 1),
    "saved": lambda p: p.discount.fillna(0) * p.amount,
    "band": lambda p: SIZES.take(np.select([p.amount < 10, p.amount < 100], [0, 1], 2)),
    "clock": lambda p: p.created.dt.hour,
    "weekend": lambda p: p.created.dt.dayofweek >= 5,
    "tenure": lambda p: (p.created.dt.normalize() - p.joined.dt.normalize()).dt.days,
    "land": lambda p: p.country.str.strip().str.upper(),
    "risky": lambda p: (p.amount > 100) & p.channel.str.startswith("web"),
    "domain": lambda p: p.email.str.extract("@(.+)", expand=False),
}


class Pandas:
    def load(self, path):
        self.payments = pd.read_parquet(path)

    def computed(self, expressions):
        return pd.DataFrame({name: COLUMNS[name](self.payments) for name in expressions}, copy=False)

    def compute(self, expressions):
        self.computed(expressions)

    def checksum(self, expressions):
        columns = (column for _, column in self.computed(expressions).items())
        return sum((column.str.len() if column.dtype == "str" else column).fillna(0).mean() for column in columns)


serve(Pandas())
