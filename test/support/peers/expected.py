"""pyarrow's reading of a file, in the types and spellings that docs/reference/formats.md gives."""
import base64
import datetime as dt
import json
import math
import uuid

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import types as t

PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


class Instant(int):
    """Milliseconds since 1970."""


def is_list(kind):
    tests = [t.is_list, t.is_large_list, t.is_fixed_size_list, t.is_list_view, t.is_large_list_view]
    return any(test(kind) for test in tests)


def plain(scalar):
    kind = scalar.type
    if not scalar.is_valid:
        return None
    if kind in (pa.uuid(), pa.bool8()):
        value = scalar.as_py()
        return str(value) if isinstance(value, uuid.UUID) else value
    if isinstance(kind, pa.BaseExtensionType) or t.is_dictionary(kind) or t.is_run_end_encoded(kind) or t.is_union(kind):
        return plain(scalar.value)
    if t.is_map(kind):
        return {text(plain(entry[0])): plain(entry[1]) for entry in scalar.values}
    if is_list(kind):
        return [plain(item) for item in scalar.values]
    if t.is_struct(kind):
        return {field.name: plain(scalar[place]) for place, field in enumerate(kind)}
    if t.is_timestamp(kind):
        return Instant(scalar.value * 1000 // PER_SECOND[kind.unit])
    if t.is_date(kind):
        return Instant(scalar.value * (86_400_000 if t.is_date32(kind) else 1))
    if t.is_duration(kind):
        return scalar.value
    if t.is_time(kind):
        seconds, nanos = divmod(scalar.value * 10**9 // PER_SECOND[kind.unit], 10**9)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}" + f".{nanos:09}".rstrip(".0")
    value = scalar.as_py()
    if t.is_decimal(kind):
        return float(value) if kind.scale > 0 else int(value)
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeDecodeError:
            return base64.b64encode(value).decode()
    return None if isinstance(value, float) and math.isnan(value) else value


def nested(value):
    if isinstance(value, dict):
        return {key: nested(item) for key, item in value.items()}
    if isinstance(value, list):
        return [nested(item) for item in value]
    if isinstance(value, Instant):
        return (dt.datetime(1970, 1, 1) + dt.timedelta(milliseconds=value)).isoformat(timespec="milliseconds") + "Z"
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if is_huge(value) else value


def is_huge(value):
    return isinstance(value, int) and abs(value) >= 2**53


def text(value):
    value = nested(value)
    return value if value is None or isinstance(value, str) else json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def type_of(kind):
    if kind == pa.bool8() or t.is_boolean(kind):
        return "boolean"
    if isinstance(kind, pa.BaseExtensionType):
        return type_of(kind.storage_type)
    if t.is_dictionary(kind) or t.is_run_end_encoded(kind):
        return type_of(kind.value_type)
    if is_list(kind) and not t.is_nested(kind.value_type):
        return {"string": "strings", "timestamp": "string", "boolean": "string"}.get(type_of(kind.value_type), "vector")
    if t.is_integer(kind) or t.is_duration(kind) or (t.is_decimal(kind) and kind.scale <= 0):
        return "int"
    if t.is_floating(kind) or t.is_decimal(kind) or t.is_null(kind):
        return "double"
    return "timestamp" if t.is_timestamp(kind) or t.is_date(kind) else "string"


def column_of(array):
    kind, values = type_of(array.type), [plain(scalar) for scalar in array]
    present = [value for value in values if value is not None]
    if kind == "vector" and len({len(each) for each in present}) <= 1 and not any(is_huge(n) for each in present for n in each):
        return [kind, *(each and [n if n is None else float(n) for n in each] for each in values)]
    fits = {
        "int": lambda: not any(map(is_huge, present)),
        "strings": lambda: all(None not in each for each in present),
        "vector": lambda: False,
        "string": lambda: False,
    }
    return [kind, *values] if fits.get(kind, lambda: True)() else ["string", *map(text, values)]


def read_table(name):
    if name.endswith(".parquet"):
        return pq.read_table(name)
    return (pa.ipc.open_stream if name.endswith(".arrows") else pa.ipc.open_file)(name).read_all()


def expect(name, table=None):
    """Writes the columns beside the file, as JSON."""
    table = read_table(name) if table is None else table
    with open(f"{name}.expected", "w") as file:
        json.dump([[name, *column_of(array)] for name, array in zip(table.column_names, table.columns)], file)
