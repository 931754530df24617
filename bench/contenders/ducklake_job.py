"""The daily job as an engineer would keep it up to date by hand, on DuckLake.

Usage: ducklake_job.py FOLDER update BRONZE MODELS
       ducklake_job.py FOLDER export TABLE FILE

In one transaction it merges the feeds' new files, replaces the order lines of the orders in them, and computes
the aggregates anew. It checks nothing, and trusts that no event comes late.
"""

import sys
from importlib.resources import files
from pathlib import Path

import duckdb

# The first column of each is the order.
FEED_KEYS = {"orders": ["o_orderkey"], "lineitem": ["l_orderkey", "l_linenumber"]}
# The reader would take these for doubles.
DECIMALS = {
    "orders": ["o_totalprice"],
    "lineitem": ["l_quantity", "l_extendedprice", "l_discount", "l_tax"],
    "customer": ["c_acctbal"],
}


def open_lake(folder: str) -> duckdb.DuckDBPyConnection:
    duck = duckdb.connect(config={"autoinstall_known_extensions": False})
    (extension,) = files("duckdb_extension_ducklake").glob("**/ducklake.duckdb_extension")
    duck.load_extension(str(extension))
    duck.execute(f"ATTACH {quoted(f'ducklake:{folder}/catalog.ducklake')} AS shop (DATA_PATH {quoted(f'{folder}/data/')})")
    duck.execute("USE shop")
    return duck


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def rows_of(table: str, paths: list[str]) -> str:
    """The files' rows. Of a feed, only each key's last event."""
    arguments = [f"[{', '.join(map(quoted, paths))}]"]
    if table in DECIMALS:
        arguments.append("types = {" + ", ".join(f"{name}: 'DECIMAL(15,2)'" for name in DECIMALS[table]) + "}")
    select = f"SELECT * FROM read_csv({', '.join(arguments)})"
    if table not in FEED_KEYS:
        return select
    return f"{select} QUALIFY row_number() OVER (PARTITION BY {', '.join(FEED_KEYS[table])} ORDER BY changed_at DESC) = 1"


def merge(table: str, select: str) -> None:
    key = ", ".join(FEED_KEYS[table])
    duck.execute(f"CREATE TEMP TABLE {table}_events AS {select}")
    duck.execute(f"INSERT INTO changed_orders SELECT {FEED_KEYS[table][0]} FROM {table}_events")
    duck.execute(f"""
        MERGE INTO {table} AS stored
        USING (SELECT * FROM {table}_events WHERE op != 'D') AS event USING ({key})
        WHEN MATCHED AND stored.changed_at < event.changed_at THEN UPDATE
        WHEN NOT MATCHED THEN INSERT""")
    duck.execute(f"DELETE FROM {table} WHERE ({key}) IN (SELECT {key} FROM {table}_events WHERE op = 'D')")


def take_in(bronze: Path, applied: set[str]) -> list[str]:
    """Brings the four source tables up to date, and returns the files that were new."""
    taken = []
    for table in [*FEED_KEYS, "customer", "nation"]:
        paths = sorted({str(path) for path in bronze.glob(f"*/{table}/*.csv")} - applied)
        if not paths:
            continue
        taken += paths
        select = rows_of(table, paths)
        if table not in FEED_KEYS:
            duck.execute(f"CREATE OR REPLACE TABLE {table} AS {select}")
        elif applied:
            merge(table, select)
        else:
            duck.execute(f"CREATE TABLE {table} AS SELECT * FROM ({select}) WHERE op != 'D'")
    return taken


def build(models: Path, applied: set[str], has_new_rows: bool) -> list[str]:
    """Brings the models up to date, and returns the SQL that was new."""
    edited = []
    for path in sorted(models.glob("*.sql")):
        table, select = path.stem, path.read_text()
        if select not in applied:
            edited.append(select)
        elif not has_new_rows:
            continue
        elif table == "order_lines":
            of_changed_orders = "l_orderkey IN (SELECT orderkey FROM changed_orders)"
            duck.execute(f"DELETE FROM order_lines WHERE {of_changed_orders}")
            duck.execute(f"INSERT INTO order_lines {select} WHERE {of_changed_orders}")
            continue
        duck.execute(f"CREATE OR REPLACE TABLE {table} AS {select}")
    return edited


def update(bronze: str, models: str) -> None:
    duck.begin()
    duck.execute("CREATE TABLE IF NOT EXISTS applied (path_or_sql VARCHAR)")
    duck.execute("CREATE TEMP TABLE changed_orders (orderkey BIGINT)")
    applied = {row[0] for row in duck.execute("SELECT * FROM applied").fetchall()}
    taken = take_in(Path(bronze), applied)
    news = taken + build(Path(models), applied, bool(taken))
    if news:
        duck.execute(f"INSERT INTO applied VALUES {', '.join(f'({quoted(each)})' for each in news)}")
    duck.commit()


def export(table: str, file: str) -> None:
    duck.execute(f"COPY {table} TO {quoted(file)} (FORMAT parquet)")


folder, command, *arguments = sys.argv[1:]
duck = open_lake(folder)
{"update": update, "export": export}[command](*arguments)
