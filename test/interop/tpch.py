"""Writes TPC-H's eight tables as CSV into a folder, and prints its queries with their published answers."""

import json
import pathlib
import sys

import duckdb
import duckdb_extension_tpch

SCALE = 0.1

extension = next(pathlib.Path(duckdb_extension_tpch.__file__).parent.rglob("tpch.duckdb_extension"))
db = duckdb.connect(config={"autoinstall_known_extensions": False})
db.load_extension(str(extension))
db.execute(f"CALL dbgen(sf = {SCALE})")
for (table,) in db.execute("SHOW TABLES").fetchall():
    db.table(table).write_csv(f"{sys.argv[1]}/{table}.csv", header=True)

queries = db.execute(
    "SELECT query_nr, query, answer FROM tpch_queries() JOIN tpch_answers() USING (query_nr)"
    " WHERE scale_factor = ? ORDER BY query_nr",
    [SCALE],
).fetchall()
print(json.dumps([{"name": f"q{number:02}", "sql": sql, "answer": answer} for number, sql, answer in queries]))
