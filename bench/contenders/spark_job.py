"""Runs a folder's steps.json into Iceberg tables, and prints the seconds that took once Spark had started."""

import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

folder, jars = Path(sys.argv[1]), Path(sys.argv[2]).resolve()
CORES = os.cpu_count()

SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "ERROR",
    "spark.local.dir": folder / "scratch",
    "spark.driver.memory": "6g",
    "spark.driver.extraClassPath": jars / "*",
    "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.timestampType": "TIMESTAMP_NTZ",
    "spark.sql.catalog.lake": "org.apache.iceberg.spark.SparkCatalog",
    "spark.sql.catalog.lake.type": "hadoop",
    "spark.sql.catalog.lake.warehouse": folder / "warehouse",
    "spark.sql.shuffle.partitions": CORES,
    # The default prices a file at 4 MB, which makes a task of every 32 small ones.
    "spark.sql.files.openCostInBytes": 16384,
    # Folders are listed on the driver, not by a job with a task for each.
    "spark.sql.sources.parallelPartitionDiscovery.threshold": 1_000_000,
}

if sys.argv[3] == "small":
    # Over so few rows, optimised code takes longer to compile than it saves.
    # The first flag also shrinks the code cache, which Spark would then fill.
    SETTINGS["spark.driver.extraJavaOptions"] += " -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"
    SETTINGS["spark.sql.codegen.wholeStage"] = "false"


def read(files):
    # A glob of every small file would be expanded with a call for each.
    root, recursive, name = files["glob"].partition("/**/")
    reader = spark.read.schema(files["fields"].replace("TIMESTAMP", "TIMESTAMP_LTZ"))
    if recursive:
        reader = reader.options(recursiveFileLookup=True, pathGlobFilter=name)
    if files["format"].startswith("json"):
        rows = reader.json(root, multiLine=files["format"] == "json array")
    else:
        reader = reader.options(nullValue=files.get("noValue", ""), escape=files.get("escapedBy", '"'))
        rows = reader.csv(root, header=files["format"] == "csv")
    return rows.withColumn("filename", F.col("_metadata.file_path"))


def write(rows, name, table):
    stamped = rows.withColumns({column: F.localtimestamp() for column in table["auditColumns"]})
    writer = stamped.writeTo(name).using("iceberg").tableProperty("write.parquet.compression-codec", "snappy")
    partitions = table["partitionBy"]
    if partitions:
        writer = writer.partitionedBy(*partitions)
    # A few partitions are all kept open, with no shuffle. Many are sorted, and written one at a time.
    few = len(partitions) < 2
    writer.options(**{"distribution-mode": "none" if few else "hash", "fanout-enabled": few}).create()


def run(step, inputs):
    for earlier in inputs:
        earlier.result()
    name = step["name"]
    if "files" in step:
        read(step["files"]).createTempView(f"raw_{name}")
    rows = spark.sql(step["sql"])
    if step["held"]:
        # Unlike a cache, this also cuts the plan short, so later steps do not analyse it again.
        rows = rows.localCheckpoint()
    if "table" in step:
        write(rows, f"lake.tables.{name}", step["table"])
        rows = rows if step["held"] else spark.table(f"lake.tables.{name}")
    rows.createTempView(name)


spark = SparkSession.builder.master(f"local[{CORES}]").config(map=SETTINGS).getOrCreate()
started = time.perf_counter()
steps = json.loads((folder / "steps.json").read_text())

# Each step starts as soon as its inputs are there, so that one is planned while another runs.
with ThreadPoolExecutor(len(steps)) as threads:
    running = {}
    for step in steps:
        running[step["name"]] = threads.submit(run, step, [running[name] for name in step["reads"]])
    for each in running.values():
        each.result()

print(time.perf_counter() - started)
spark.stop()
