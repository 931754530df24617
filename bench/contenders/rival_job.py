"""What an engineer would write in place of Pitwall for TPC-H's lineitem. Usage: rival_job.py GLOB FOLDER

DuckDB makes sure that no key is doubled and writes Parquet by year. PyIceberg registers the files as tables.
"""

import sys
from pathlib import Path

import duckdb
from pyarrow.parquet import read_schema
from pyiceberg.catalog.sql import SqlCatalog

glob, warehouse = sys.argv[1], Path(sys.argv[2]).resolve()
duck = duckdb.connect(config={"memory_limit": "1400MB", "preserve_insertion_order": False})
catalog = SqlCatalog("bench", uri=f"sqlite:///{warehouse / 'catalog.db'}", warehouse=warehouse.as_uri())
catalog.create_namespace("tpch")


def publish(name: str, select: str) -> None:
    folder = warehouse / name
    duck.sql(f"COPY ({select}) TO '{folder}' (FORMAT parquet, PARTITION_BY (year), WRITE_PARTITION_COLUMNS true)")
    files = sorted(map(str, folder.rglob("*.parquet")))
    table = catalog.create_table(("tpch", name), schema=read_schema(files[0]))
    table.update_spec().add_identity("year").commit()
    table.add_files(files)


doubled = duck.sql(f"SELECT l_orderkey, l_linenumber FROM '{glob}' GROUP BY ALL HAVING count(*) > 1 LIMIT 1").fetchone()
if doubled:
    sys.exit(f"The key {doubled} is doubled.")

publish("lineitem", f"SELECT *, year(l_shipdate)::INTEGER AS year FROM '{glob}'")
publish(
    "totals",
    f"""SELECT year, l_returnflag, l_linestatus, sum(l_quantity)::DOUBLE AS quantity, count(*) AS n
    FROM read_parquet('{warehouse}/lineitem/*/*.parquet', hive_partitioning = false)
    GROUP BY year, l_returnflag, l_linestatus""",
)
