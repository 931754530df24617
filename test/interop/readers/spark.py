"""One local Spark session with the Iceberg runtime in the given folder, which runs SQL statements."""

import os
import sys

from replies import serve

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"

from pyspark.sql import SparkSession

SETTINGS = {
    "spark.driver.extraClassPath": f"{sys.argv[1]}/*",
    "spark.sql.extensions": "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.session.timeZone": "UTC",
    "spark.local.dir": os.getcwd(),
    # The session is too short, and its tables too small, for compilers to pay.
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.shuffle.partitions": "1",
}

spark = SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()


def delete_ids(location, ids):
    import pyarrow as pa
    import pyarrow.parquet as pq

    path = f"{location}/data/equality-{ids[0]}.parquet"
    field = pa.field("id", pa.int64(), metadata={"PARQUET:field_id": "1"})
    pq.write_table(pa.table([ids], schema=pa.schema([field])), path)
    iceberg = spark._jvm.org.apache.iceberg
    table = iceberg.hadoop.HadoopTables(spark._jsc.hadoopConfiguration()).load(location)
    columns = spark.sparkContext._gateway.new_array(spark._jvm.int, 1)
    columns[0] = 1
    file = iceberg.FileMetadata.deleteFileBuilder(table.spec()).ofEqualityDeletes(columns)
    file = file.withPath(path).withFileSizeInBytes(os.path.getsize(path)).withRecordCount(len(ids))
    table.newRowDelta().addDeletes(file.build()).commit()


def answer(sql=None, metric=None, **deletion):
    if deletion:
        return delete_ids(**deletion)
    frame = spark.sql(sql)
    rows = frame.collect()
    if metric:
        scan = frame._jdf.queryExecution().executedPlan().collectLeaves().head()
        return scan.metrics().apply(metric).value()
    return [row.asDict(recursive=True) for row in rows]


serve(answer)
spark.stop()
