"""Parquet that no current library writes: old layouts of lists and maps, and the framings of its old LZ4 codec."""
import struct

import pyarrow as pa

REQUIRED, OPTIONAL, REPEATED = range(3)
MAP, MAP_KEY_VALUE, LIST = 1, 2, 3
INT32, RLE, LZ4 = 1, 3, 5


class Long(int):
    pass


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def thrift(value):
    """The type's number and the bytes, in the compact protocol. A struct is a dict by the fields' ids."""
    if isinstance(value, int):
        return 6 if isinstance(value, Long) else 5, varint(value << 1)
    if isinstance(value, str):
        return 8, varint(len(value)) + value.encode()
    if isinstance(value, list):
        kinds, items = zip(*map(thrift, value))
        return 9, bytes([0xF0 | kinds[0]]) + varint(len(items)) + b"".join(items)
    fields = [(key, *thrift(item)) for key, item in value.items() if item is not None]
    return 12, b"".join(bytes([kind]) + varint(key << 1) + item for key, kind, item in fields) + b"\0"


def group(name, repetition, annotation, *children):
    return {"name": name, "repetition": repetition, "annotation": annotation, "children": children}


def leaf(name, repetition, *entries):
    """An entry is its repetition level, its definition level and, if it has one, its value."""
    return {**group(name, repetition, None), "entries": entries}


def paths(node, above=()):
    yield (*above, node)
    for child in node["children"]:
        yield from paths(child, (*above, node))


def levels(values):
    runs = b"".join(bytes([2, level]) for level in values)
    return struct.pack("<I", len(runs)) + runs


def write(name, rows, *columns, pack=None):
    """Each page has at most 3 entries, so that lists go on across pages."""
    body, schema, chunks = b"PAR1", [{4: "root", 5: len(columns)}], []
    for path in (path for column in columns for path in paths(column)):
        node = path[-1]
        kind = None if node["children"] else INT32
        schema.append({1: kind, 3: node["repetition"], 4: node["name"], 5: len(node["children"]) or None, 6: node["annotation"]})
        if node["children"]:
            continue
        start, entries = len(body), node["entries"]
        for part in (entries[at:at + 3] for at in range(0, len(entries), 3)):
            page = levels(entry[0] for entry in part) if any(each["repetition"] == REPEATED for each in path) else b""
            page += levels(entry[1] for entry in part) + b"".join(struct.pack("<i", *entry[2:]) for entry in part if entry[2:])
            packed = pack(page) if pack else page
            body += thrift({1: 0, 2: len(page), 3: len(packed), 5: {1: len(part), 2: 0, 3: RLE, 4: RLE}})[1] + packed
        size, names = Long(len(body) - start), [each["name"] for each in path]
        about = {1: INT32, 2: [0, RLE], 3: names, 4: LZ4 if pack else 0, 5: Long(len(entries)), 6: size, 7: size, 9: Long(start)}
        chunks.append({2: Long(start), 3: about})
    footer = thrift({1: 1, 2: schema, 3: Long(rows), 4: [{1: chunks, 2: Long(len(body)), 3: Long(rows)}]})[1]
    with open(name, "wb") as file:
        file.write(body + footer + struct.pack("<I", len(footer)) + b"PAR1")


def block(page):
    return pa.compress(page, "lz4_raw", asbytes=True)


def hadoop(*parts):
    return struct.pack(">I", sum(map(len, parts))) + b"".join(struct.pack(">I", len(block(part))) + block(part) for part in parts)


LZ4_FRAMINGS = {
    "bare": block,
    "frame": lambda page: pa.compress(page, "lz4", asbytes=True),
    "hadoop": lambda page: hadoop(page[:9]) + hadoop(page[9:]),
    "hadoop-run": lambda page: hadoop(page[:9], page[9:]),
}

# Three rows: several items, null, and no items.
ITEMS = [(0, 2, 1), (1, 2, 2), (1, 2, 3), (1, 2, 4), (0, 0), (0, 1)]
SPARSE_ITEMS = [(0, 3, 5), (1, 2), (1, 3, 7), (1, 3, 8), (0, 0), (0, 1)]
LISTS = [(0, 3, 1), (2, 3, 2), (1, 2), (1, 3, 3), (2, 3, 4), (0, 0), (0, 1)]
BARE_ITEMS = [(0, 1, 1), (1, 1, 2), (0, 1, 3), (1, 1, 4), (0, 1, 5), (1, 1, 6)]
PAIR = [leaf("k", REQUIRED, *ITEMS), leaf("v", OPTIONAL, *SPARSE_ITEMS)]
OLD_LAYOUTS = [
    leaf("bare", REPEATED, *BARE_ITEMS),
    group("bare_structs", REPEATED, None, leaf("x", REQUIRED, *BARE_ITEMS)),
    group("in_struct", OPTIONAL, None, leaf("x", REPEATED, *ITEMS)),
    group("required", REQUIRED, LIST, leaf("array", REPEATED, *BARE_ITEMS)),
    group("two_level", OPTIONAL, LIST, leaf("item", REPEATED, *ITEMS)),
    group("pairs", OPTIONAL, LIST, group("item", REPEATED, None, *PAIR)),
    group("avro", OPTIONAL, LIST, group("array", REPEATED, None, leaf("x", REQUIRED, *ITEMS))),
    group("thrift", OPTIONAL, LIST, group("thrift_tuple", REPEATED, None, leaf("x", REQUIRED, *ITEMS))),
    group("hive", OPTIONAL, LIST, group("bag", REPEATED, None, leaf("array_element", OPTIONAL, *SPARSE_ITEMS))),
    group("lists", OPTIONAL, LIST, group("array", REPEATED, LIST, leaf("array", REPEATED, *LISTS))),
    group("struct_lists", OPTIONAL, LIST, group("item", REPEATED, None, leaf("x", REPEATED, *LISTS))),
    group("map", OPTIONAL, MAP, group("map", REPEATED, MAP_KEY_VALUE, *PAIR)),
    group("old_map", OPTIONAL, MAP_KEY_VALUE, group("map", REPEATED, None, *PAIR)),
    group("keys", OPTIONAL, MAP, group("key_value", REPEATED, None, leaf("key", REQUIRED, *ITEMS))),
]
