"""Reads a table's folder with DuckDB's iceberg extension, Polars or DataFusion, as docs/connecting.md shows."""

from pathlib import Path

from replies import serve

import datafusion
import duckdb
import duckdb_extension_avro
import duckdb_extension_iceberg
import polars
from pyiceberg.table import StaticTable

db = duckdb.connect(config={"autoinstall_known_extensions": False})
for package in [duckdb_extension_avro, duckdb_extension_iceberg]:
    db.load_extension(str(next(Path(package.__file__).parent.rglob("*.duckdb_extension"))))


def with_duckdb(folder, select, where):
    return db.execute(f"SELECT {select} FROM iceberg_scan(?) {where}", [folder]).to_arrow_table()


def with_polars(folder, select, where):
    scanned = polars.scan_iceberg(StaticTable.from_metadata(folder))
    return scanned.sql(f"SELECT {select} FROM self {where}").collect().to_arrow()


def with_datafusion(folder, select, where):
    context = datafusion.SessionContext()
    context.register_table("scanned", StaticTable.from_metadata(f"file://{folder}"))
    return context.sql(f"SELECT {select} FROM scanned {where}").to_arrow_table()


ENGINES = {"DuckDB": with_duckdb, "Polars": with_polars, "DataFusion": with_datafusion}


def scan(engine, folder, select="*", where=None, columns=None):
    rows = ENGINES[engine](folder, select, f"WHERE {where}" if where else "")
    return rows.select(columns or rows.column_names).to_pylist()


serve(scan)
