"""Writes, into the given folder, the files that test/full/formats/peer-files.test.ts reads."""
import base64
import datetime as dt
import itertools
import os
import random
import sys
import uuid
from decimal import Decimal

sys.dont_write_bytecode = True

import duckdb
import lz4.frame
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather
import pyarrow.json
import pyarrow.parquet as pq
import pyarrow.parquet.encryption as pe

import by_hand
from expected import expect

os.chdir(sys.argv[1])
random.seed(1)
ROWS, GROUP = 90, 40


def column(kind, make):
    return pa.array([None if random.random() < 0.2 else make() for _ in range(ROWS)], kind)


def whole(bits=20):
    return random.randrange(-(2**bits), 2**bits)


def real():
    return whole() / 64


def word():
    return random.choice(["", "a", "企鹅", 'say "hi"', "longer than twelve bytes"])


def blob():
    return random.choice([b"", b"text", b"\xff\x00 and longer than twelve"])


def money():
    return Decimal(whole()) / 100


def key():
    return uuid.UUID(int=random.getrandbits(128)).bytes


def some(make, size=None):
    if size:
        return lambda: [make() for _ in range(size)]
    return lambda: [None if random.random() < 0.2 else make() for _ in range(random.randrange(4))]


def clock():
    return dt.time(random.randrange(24), random.randrange(60), random.randrange(60), random.choice([0, 1, 500_000]))


common = pa.table({
    "bool": column(pa.bool_(), lambda: whole() > 0),
    **{f"int{bits}": column(getattr(pa, f"int{bits}")(), lambda: whole(min(bits, 50) - 1)) for bits in (8, 16, 32, 64)},
    **{f"uint{bits}": column(getattr(pa, f"uint{bits}")(), lambda: random.getrandbits(bits)) for bits in (8, 16, 32, 64)},
    "full": pa.array([real() for _ in range(ROWS)]),
    "float": column(pa.float32(), real),
    "price": column(pa.decimal128(9, 2), money),
    "amount": column(pa.decimal128(30, 4), money),
    "count": column(pa.decimal128(18, 0), lambda: Decimal(whole())),
    "date": column(pa.date32(), lambda: whole(15)),
    "millis": column(pa.timestamp("ms"), lambda: whole(40)),
    "zoned": column(pa.timestamp("us", "UTC"), lambda: whole(50)),
    "nanos": column(pa.timestamp("ns"), lambda: whole(60)),
    "time": column(pa.time64("us"), clock),
    "text": column(pa.string(), word),
    "bytes": column(pa.binary(), blob),
    "category": column(pa.string(), word).dictionary_encode(),
    "nothing": pa.nulls(ROWS),
    "no_lists": column(pa.list_(pa.float64()), lambda: None),
    "empty_lists": column(pa.list_(pa.int32()), list),
    "vector": column(pa.list_(pa.float64()), some(real, 3)),
    "fixed": pa.array([some(real, 2)() for _ in range(ROWS)], pa.list_(pa.float32(), 2)),
    "flags": column(pa.list_(pa.bool_()), some(lambda: whole() > 0, 2)),
    "ragged": column(pa.list_(pa.int32()), some(whole)),
    "words": column(pa.list_(pa.string()), some(word, 2)),
    "gappy_words": column(pa.list_(pa.string()), some(word)),
    "lists": column(pa.list_(pa.list_(pa.int32())), some(some(whole))),
    "times": column(pa.list_(pa.time64("us")), some(clock)),
    "dates": column(pa.list_(pa.date32()), some(lambda: whole(15))),
    "prices": column(pa.list_(pa.decimal128(9, 2)), some(money)),
    "struct": column(
        pa.struct({"a.b": pa.binary(), "in": pa.struct({"n": pa.list_(pa.int32())})}),
        lambda: {"a.b": blob(), "in": random.choice([None, {"n": None}, {"n": some(whole)()}])},
    ),
    "structs": column(pa.list_(pa.struct({"n": pa.int32()})), some(lambda: {"n": whole()})),
    "no_vector": column(
        pa.struct({"size": pa.string(), "indices": pa.int32(), "values": pa.int32()}),
        lambda: {"size": word(), "indices": 1, "values": 2},
    ),
})
elapsed = common.append_column("elapsed", column(pa.duration("us"), whole))
# Long enough for several of LZ4's blocks, and with bytes that it cannot shrink.
long = pa.table({"n": np.arange(20_000) // 50, "noise": np.random.default_rng(1).random(20_000)})
flat = common.select(["bool", "int32", "full"]).append_column("word", pa.array(f'企鹅, "{row}"' for row in range(ROWS)))


def written(name, write):
    write(name)
    expect(name)


def compressed_text(stem, codecs, write_csv, write_json):
    for codec, ending in codecs.items():
        for kind, write, read in [("csv", write_csv, pa.csv.read_csv), ("jsonl", write_json, pa.json.read_json)]:
            name = f"{stem}.{kind}.{ending}"
            write(name, codec)
            if codec == "gzip":
                expect(name, read(name))


def from_polars():
    frame = pl.from_arrow(elapsed).with_columns(level=pl.col("text").cast(pl.Enum(sorted({word() for _ in range(99)}))))
    for codec in ["uncompressed", "snappy", "gzip", "brotli", "lz4", "zstd"]:
        written(f"polars-{codec}.parquet", lambda name: frame.write_parquet(name, compression=codec, row_group_size=GROUP))
    oldest = pl.CompatLevel.oldest()
    for codec in ["uncompressed", "lz4", "zstd"]:
        written(f"polars-{codec}.arrow", lambda name: frame.write_ipc(name, compression=codec))
        written(f"polars-{codec}.arrows", lambda name: frame.write_ipc_stream(name, compression=codec))
        written(f"polars-oldest-{codec}.arrow", lambda name: frame.write_ipc(name, compression=codec, compat_level=oldest))
    written("polars-long.arrow", lambda name: pl.from_arrow(long).write_ipc(name, compression="lz4"))
    text = pl.from_arrow(flat)
    compressed_text(
        "polars",
        {"gzip": "gz", "zstd": "zst"},
        lambda name, codec: text.write_csv(name, compression=codec),
        lambda name, codec: text.write_ndjson(name, compression=codec),
    )
    # pyarrow has no such integers.
    wide = pl.DataFrame({"small": [-5, None, 7], "big": [-(2**100), None, 1]}, {"small": pl.Int128, "big": pl.Int128})
    wide.write_parquet("wide.parquet")
    wide.write_ipc("wide.arrow")


def from_pandas():
    frame = elapsed.drop_columns("uint64").to_pandas().assign(
        nullable=pd.array(common["int32"].to_pylist(), "Int32"),
        month=pd.period_range("2020-01", periods=ROWS, freq="M"),
        bin=pd.interval_range(0, ROWS),
    )
    for codec in [None, "snappy", "gzip", "brotli", "lz4", "zstd"]:
        written(f"pandas-{codec}.parquet", lambda name: frame.to_parquet(name, compression=codec, row_group_size=GROUP))
    for codec in ["uncompressed", "lz4", "zstd"]:
        written(f"pandas-{codec}.arrow", lambda name: frame.to_feather(name, compression=codec, chunksize=GROUP))
    text = flat.to_pandas(types_mapper=pd.ArrowDtype)
    compressed_text(
        "pandas",
        {"gzip": "gz", "bz2": "bz2", "xz": "xz", "zip": "zip", "tar": "tar"},
        lambda name, codec: text.to_csv(name, index=False, compression=codec),
        lambda name, codec: text.to_json(name, orient="records", lines=True, compression=codec),
    )
    text.to_pickle("pandas.pickle")
    text[["full"]].astype(float).to_stata("pandas.dta")


def pandas_indexes():
    indexes = {
        "range": pd.RangeIndex(2030, 2030 - 3 * 7, -3, name="year"),
        "labels": pd.Index(list("abcdefg"), name="year"),
        "unnamed": pd.RangeIndex(5, 12),
    }
    for stem, index in indexes.items():
        frame = pd.DataFrame({"x": np.arange(7) / 2}, index)
        frame.to_parquet(f"index-{stem}.parquet", row_group_size=3)
        pa.feather.write_feather(frame, f"index-{stem}.arrow", chunksize=3)
        for name, read in [(f"index-{stem}.parquet", pd.read_parquet), (f"index-{stem}.arrow", pd.read_feather)]:
            restored = read(name).reset_index(drop=index.name is None)
            expect(name, pa.Table.from_pandas(restored[sorted(restored.columns)]))
    pq.write_table(pq.read_table("index-range.parquet").slice(2), "sliced.parquet")


def from_duckdb():
    db = duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 1})
    db.register("common", common)
    db.register("flat", flat)
    db.execute("""
        CREATE TABLE t AS SELECT *, md5(text)::UUID AS id, [md5(text)::UUID] AS ids, to_json(ragged) AS doc,
            int64::HUGEINT AS huge, MAP {DATE '2024-02-29': int8, DATE '2024-03-01': int16} AS by_date,
            (CASE WHEN bool THEN 'x' ELSE 'y' END)::ENUM('x', 'y') AS level, TIME '24:00:00' AS midnight,
            union_value(n := int32)::UNION(n INT, s VARCHAR) AS either
        FROM common""")
    for codec in ["uncompressed", "snappy", "gzip", "brotli", "lz4", "lz4_raw", "zstd"]:
        written(f"duckdb-{codec}.parquet", lambda name: db.execute(f"COPY t TO '{name}' (COMPRESSION {codec})"))
    # pyarrow fails on its delta encoding of a column with no values.
    db.execute("COPY t TO 'duckdb-v2.parquet' (PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 0)")
    expect("duckdb-v2.parquet", pq.read_table("duckdb-snappy.parquet"))
    written("duckdb.arrows", lambda name: write_stream(pa.table(db.sql("FROM t")), name))
    compressed_text(
        "duckdb",
        {"gzip": "gz", "zstd": "zst"},
        lambda name, codec: db.execute(f"COPY flat TO '{name}' (FORMAT csv, COMPRESSION {codec})"),
        lambda name, codec: db.execute(f"COPY flat TO '{name}' (FORMAT json, COMPRESSION {codec})"),
    )
    # pyarrow reads these as bytes.
    spans = "SELECT INTERVAL '14 months 3 days 1.5 seconds' AS span"
    db.execute(f"COPY ({spans}) TO 'interval.parquet'")
    write_stream(pa.table(db.sql(spans)), "interval.arrows")
    db.execute("""COPY (SELECT unnest([{'a': [1, 2]}::VARIANT, NULL, 'x'::VARIANT]) AS any) TO 'variant.parquet'""")
    db.execute("COPY (SELECT 'infinity'::TIMESTAMP AS until) TO 'endless.parquet'")
    db.execute("ATTACH 'data.duckdb' AS stored; DETACH stored")


def write_stream(table, name, **options):
    with pa.ipc.new_stream(name, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=GROUP)


def from_pyarrow():
    def extension(kind, make):
        return pa.ExtensionArray.from_storage(kind, column(kind.storage_type, make))

    ids = extension(pa.uuid(), key)
    both = pa.table({
        **dict(zip(elapsed.column_names, elapsed.columns)),
        "id": ids,
        "ids": pa.ListArray.from_arrays(list(range(ROWS + 1)), ids),
        "doc": extension(pa.json_(), lambda: '{"a": 1}'),
        "bool8": extension(pa.bool8(), lambda: random.randrange(3)),
        "tensor": pa.FixedShapeTensorArray.from_numpy_ndarray(np.arange(4.0 * ROWS).reshape(ROWS, 2, 2)),
        "opaque": extension(pa.opaque(pa.binary(), "shape", "other"), blob),
        "half": column(pa.float32(), lambda: whole(8) / 4).cast(pa.float16()),
        "short_price": column(pa.decimal32(9, 2), money),
        "price64": column(pa.decimal64(12, 2), money),
        "long_price": column(pa.decimal256(50, 2), money),
        "day": column(pa.date64(), lambda: whole(15) * 86_400_000),
        "second": column(pa.time32("s"), lambda: random.randrange(86_400)),
        "nano": column(pa.time64("ns"), lambda: random.randrange(86_400 * 10**9)),
        "code": column(pa.binary(16), key),
        "blob_view": column(pa.binary_view(), blob),
        "map": column(pa.map_(pa.binary(), pa.list_(pa.int32())), lambda: [(blob(), some(whole)())]),
    })
    written("pyarrow.parquet", lambda name: pq.write_table(both, name, row_group_size=GROUP))
    small_pages = {"data_page_size": 64, "write_batch_size": 7, "use_compliant_nested_type": False}
    written("pyarrow-v2.parquet", lambda name: pq.write_table(both, name, data_page_version="2.0", **small_pages))
    written("pyarrow-int96.parquet", lambda name: pq.write_table(both, name, use_deprecated_int96_timestamps=True))
    written("pyarrow.arrow", lambda name: pa.feather.write_feather(both, name, chunksize=GROUP))
    written("pyarrow-long.arrow", lambda name: pa.feather.write_feather(long, name, compression="lz4"))

    choices = pa.array([row % 2 for row in range(ROWS)], pa.int8())
    members = [column(pa.int32(), whole), column(pa.string(), word)]
    unions = pa.table({
        "sparse": pa.UnionArray.from_sparse(choices, members),
        "dense": pa.UnionArray.from_dense(choices, pa.array([row // 2 for row in range(ROWS)], pa.int32()), members),
        "after": common["text"],
    })
    legacy = {"use_legacy_format": True, "metadata_version": pa.ipc.MetadataVersion.V4}
    written("pyarrow-legacy.arrows", lambda name: write_stream(unions, name, **legacy))
    arrow_only = pa.table({
        **dict(zip(unions.column_names, unions.columns)),
        "list_view": pa.ListViewArray.from_arrays([(7 * row) % 9 for row in range(ROWS)], [2] * ROWS, pa.array(range(11))),
        "large_view": column(pa.large_list_view(pa.string()), some(word)),
        "runs": pa.RunEndEncodedArray.from_arrays([1, 30, 31, ROWS], ["a", None, "b", "c"]),
        "no_fields": column(pa.struct([]), dict),
    })
    written("pyarrow-layouts.arrows", lambda name: write_stream(arrow_only, name, compression="zstd"))
    growing = pa.table({"word": pa.chunked_array(pa.array(list(words)).dictionary_encode() for words in ["ab", "abc", "z"])})
    written("pyarrow-deltas.arrows", lambda name: write_stream(growing, name, emit_dictionary_deltas=True))
    pa.feather.write_feather(flat, "version-1.feather", version=1)


def encrypted():
    class Keys(pe.KmsClient):
        def wrap_key(self, secret, name):
            return base64.b64encode(secret)

    factory = pe.CryptoFactory(lambda config: Keys())
    for name, is_plain in [("encrypted.parquet", False), ("encrypted-columns.parquet", True)]:
        config = pe.EncryptionConfiguration(footer_key="f", column_keys={"c": ["full"]}, plaintext_footer=is_plain)
        pq.write_table(flat, name, encryption_properties=factory.file_encryption_properties(pe.KmsConnectionConfig(), config))


def old_parquet():
    written("old-layouts.parquet", lambda name: by_hand.write(name, 3, *by_hand.OLD_LAYOUTS))
    # pyarrow reads only two of the framings.
    for framing, pack in by_hand.LZ4_FRAMINGS.items():
        by_hand.write(f"old-lz4-{framing}.parquet", 3, *by_hand.OLD_LAYOUTS, pack=pack)
        expect(f"old-lz4-{framing}.parquet", pq.read_table("old-layouts.parquet"))


def wide_tables():
    for count in [50, 100]:
        table = pa.table({f"c{place}": [[place]] if place % 2 else [place] for place in range(count)})
        pq.write_table(table, f"columns-{count}.parquet")
        pa.feather.write_feather(table, f"columns-{count}.arrow")


def lz4_frames():
    content = b"".join([b"ab" * 40_000, random.randbytes(140_000), *(word().encode() for _ in range(9_000)), bytes(999)])
    with open("content.bin", "wb") as file:
        file.write(content)
    options = ["block_checksum", "content_checksum", "block_linked", "store_size"]
    for flags in itertools.product([0, 1], repeat=len(options)):
        with open(f"frame-{''.join(map(str, flags))}.lz4", "wb") as file:
            file.write(lz4.frame.compress(content, **dict(zip(options, flags))))


for write_files in [from_polars, from_pandas, pandas_indexes, from_duckdb, from_pyarrow, encrypted, old_parquet, wide_tables, lz4_frames]:
    write_files()
