"""Writes a table of rates with PyIceberg: the catalog's properties as JSON, then `create VERSION` or `delete`."""

import json
import sys

import pyarrow as pa
from pyiceberg.catalog import load_catalog

catalog = load_catalog("theirs", **json.loads(sys.argv[1]))
if sys.argv[2] == "create":
    rows = pa.table({"id": [1, 2, 3], "Code": ["a", "b", "c"]})
    catalog.create_namespace_if_not_exists("finance")
    table = catalog.create_table("finance.rates", rows.schema, properties={"format-version": sys.argv[3]})
    table.append(rows)
else:
    catalog.load_table("finance.rates").delete("id = 2")
