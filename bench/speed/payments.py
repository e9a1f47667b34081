"""Writes generated payments as Parquet. Nearly every email is another, and the other texts repeat.

usage: python payments.py PATH ROWS
"""

import sys

import numpy as np
import pandas as pd

path, rows = sys.argv[1], int(sys.argv[2])
draws = np.random.default_rng(1)
DAY = 86_400_000


def times(first, days):
    return pd.Timestamp(first, tz="UTC") + pd.to_timedelta(draws.integers(0, days * DAY, rows), unit="ms")


domains = draws.choice(["mail.example", "post.example", "work.example", "school.example"], rows)
payments = {
    "amount": np.round(draws.lognormal(3.5, 1.2, rows), 2),
    "quantity": draws.integers(1, 10, rows),
    "discount": np.where(draws.random(rows) < 0.7, np.nan, np.round(draws.random(rows) / 2, 2)),
    "created": times("2024-01-01", 365).as_unit("us"),
    "joined": times("2020-01-01", 1400).as_unit("us"),
    "country": draws.choice(["us", "US ", " de", "fr", "BR", "in", "jp", "Ng"], rows),
    "channel": draws.choice(["web", "web-mobile", "app", "phone", "store"], rows),
    "email": [f"user{number}@{domain}" for number, domain in zip(draws.integers(0, 10 * rows, rows), domains)],
}
pd.DataFrame(payments).to_parquet(path, index=False)
