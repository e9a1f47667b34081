"""Writes test/fixtures/data/events.jsonl, the rows that the recorded expressions are evaluated on."""

import json
from pathlib import Path

# Each column goes round its own values, and their counts differ, so that they meet in many pairs.
COLUMNS = {
    "i": [7, -1, 0, None, 2, 1530, -8, 3, 2147483647, 1, -2147483649],
    "j": [2, 0, -3, 5, None, 1, -1],
    "x": [2.5, -2.5, 0.0, 1.005, None, 1234.5678, -0.001, 0.5, 3.0, 1e10, 0.125, -7.75, 1e-7],
    "y": [0.3, None, -19.147, 46.904, 1.0, -0.5, 2.675, 0.0],
    "b": [True, False, None, True, False],
    "s": ["Lyon", " two words ", "", None, "Ærø, Ålborg", "a,b,,c", "42", "😀 wide 字", "O'Neil", "ab12cd345",
          "Straße", "x_y%z", "-3.75", "UPPER lower", "a.b@mail.example", "aaa", "true"],
    "n": ["12", "abc", " 7 ", "-3.9", None, "1e3", "", "+5", ".5", "NaN", "99999999999", "1.5d", "0x1F", "yes"],
    "t": ["2024-02-29T23:59:59Z", "2023-01-01T00:00:00Z", None, "2021-01-03T12:30:00.250Z", "1969-12-31T23:00:00Z",
          "2024-03-31T01:30:00Z", "2020-12-31 08:15:45", "2024-10-27T00:30:00+02:00", "2019-07-04", "soon"],
    "u": ["2023-01-31T06:00:00Z", "2024-02-28T12:00:00Z", "1970-01-01T00:00:00Z", None, "2025-11-02T05:45:10Z", "2000-02-29"],
    "net price": [7.1, 2.85, None],
    "user": [{"age": 18, "home": {"city": "Lyon", "zip": "069"}, "vip": True}, {"age": 67, "home": None}, None,
             {"age": None, "home": {"city": "Oslo"}, "vip": False}, {"age": 40, "home": {"city": "Pune", "zip": "411"}}],
    "tags": [["new"], ["sale", "new", "sale"], [], None, ["gift", "bulk"], ["b", "a", "c", ""]],
    "items": [[{"price": 18.5, "qty": 2, "sku": "a"}], [], [{"price": 1.25, "qty": 1, "sku": "b"}, {"price": None, "qty": 3}],
              None, [{"price": 4.0, "qty": 5, "sku": "c"}, None, {"price": 9.5, "qty": 1, "sku": "a"}]],
    "scores": [[3, 1, 2], [5], [], [2, None, 2, 7], None, [1, 2], [0, -4, 9, 9]],
}
ROWS = 24

rows = ({name: values[row % len(values)] for name, values in COLUMNS.items()} for row in range(ROWS))
path = Path(__file__).parent.parent / "fixtures" / "data" / "events.jsonl"
path.write_text("".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows))
