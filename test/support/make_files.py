"""Writes, into the given folder, the files that test/full/formats/binary-formats.test.ts reads."""
import datetime as dt
import os
import sys
import uuid
from decimal import Decimal

import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.parquet as pq
import xlsxwriter

os.chdir(sys.argv[1])


def write_stream(table, name, rows=None, **options):
    with pa.ipc.new_stream(name, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=rows)


def write_both(table, name, rows=None):
    pq.write_table(table, f"{name}.parquet", row_group_size=rows)
    pa.feather.write_feather(table, f"{name}.feather", chunksize=rows)


def column(kind, first, last):
    return pa.array([first, None, last], kind)


late, early = dt.datetime(2024, 2, 29, 12, 30, 45, 678900), dt.datetime(1969, 12, 31, 23, 59, 59, 999500)
write_both(pa.table({
    "bool": column(pa.bool_(), True, False),
    "int8": column(pa.int8(), -128, 127),
    "uint32": column(pa.uint32(), 2**32 - 1, 0),
    "int64": column(pa.int64(), 1 - 2**53, 7),
    "id": column(pa.uint64(), 7, 2**64 - 1),
    "half": column(pa.float32(), 1.5, -0.25).cast(pa.float16()),
    "float": column(pa.float32(), 0.5, float("nan")),
    "double": column(pa.float64(), 0.1, float("-inf")),
    "price": column(pa.decimal128(10, 2), Decimal("19.99"), Decimal("-0.30")),
    "whole": column(pa.decimal128(38, 0), Decimal(-5), Decimal(12)),
    "key": column(pa.decimal256(40, 0), Decimal(-5), Decimal(10**30 + 1)),
    "date": column(pa.date32(), late.date(), early.date()),
    "seconds": column(pa.timestamp("s"), late, early),
    "nanos": column(pa.timestamp("ns", "Asia/Tokyo"), late, early),
    "time": column(pa.time64("us"), late.time(), dt.time(10)),
    "名 a.b": column(pa.string(), "\ufeff企鹅", ""),
    "__proto__": column(pa.large_string(), "007", "NA"),
    "view": column(pa.string_view(), "longer than twelve bytes", "x"),
    "bytes": column(pa.binary(), b"text", b"\xff\x00"),
    "category": column(pa.string(), "b", "a").dictionary_encode(),
    "nothing": pa.nulls(3),
    "vector": column(pa.list_(pa.float32()), [1, 2], [3, None]),
    "counts": column(pa.large_list(pa.int64()), [1], [2]),
    "ragged": column(pa.list_(pa.int64()), [1, 2], [3]),
    "words": column(pa.list_(pa.string()), ["a", ""], []),
    "struct": column(pa.struct({"n": pa.int64(), "s": pa.string()}), {"n": 1, "s": "x"}, {"n": None, "s": "y"}),
    "map": column(pa.map_(pa.string(), pa.int32()), [("k", 1)], []),
}), "types", rows=1)

ids = range(70_000)
table = pa.table({
    "id": ids,
    "x": [None if i % 11 == 0 else i / 8 for i in ids],
    "word": [None if i % 5 == 0 else f"t{i % 9}" for i in ids],
    "flag": [i % 3 == 0 for i in ids],
})
pa.csv.write_csv(table, "long.csv")
for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]:
    pq.write_table(table, f"long-{codec}.parquet", compression=codec, row_group_size=30_000)
encodings = {"id": "DELTA_BINARY_PACKED", "x": "BYTE_STREAM_SPLIT", "word": "DELTA_BYTE_ARRAY"}
pq.write_table(table, "long-v2.parquet", data_page_version="2.0", use_dictionary=False, column_encoding=encodings)
coded = table.set_column(2, "word", table["word"].dictionary_encode())
for codec in ["uncompressed", "lz4", "zstd"]:
    pa.feather.write_feather(coded, f"long-{codec}.feather", compression=codec, chunksize=50_000)
write_stream(coded, "long.arrows", rows=999, compression="zstd")

write_both(pa.table({"text": [f"{i:03}" * 10_000 for i in range(1200)]}), "wordy", rows=500)
write_both(table.slice(0, 0), "none")
write_both(pa.table([[1], [2]], names=["a", "a"]), "twice")
repeats = pa.DictionaryArray.from_arrays(pa.array([0] * 2000, pa.int8()), ["x" * 2**20])
write_both(pa.table({"text": repeats}), "swollen")
pq.write_table(pa.table({"key": pa.array([uuid.UUID(int=1).bytes], pa.uuid()), "doc": pa.array(['{"a": 1}'], pa.json_())}), "uuid.parquet")

with xlsxwriter.Workbook("book.xlsx", {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
    book.add_worksheet("Empty")
    sheet = book.add_worksheet("企鹅")
    rows = [
        ["code", "mass", "seen", "ok", "note"],
        ["007", 3750, dt.datetime(2024, 1, 31, 10, 0, 1), True, 'say "hi",\nagain'],
        [],
        ["12", 0.125, dt.datetime(2024, 2, 1, 7, 7, 7), False, None],
    ]
    for number, row in enumerate(rows):
        sheet.write_row(number + 1, 1, row)
    sheet.write_formula("C5", "=1/8", None, 0.125)
    sheet.write_blank("Z900", None, book.add_format({"bold": True}))
    book.add_worksheet("2024").write_column("A1", ["n", 1, 2])
