"""Scans a table with PyIceberg, given only where its metadata is, or its name in Glue."""

import os

from replies import serve

from pyiceberg.catalog.glue import GlueCatalog
from pyiceberg.table import StaticTable


def from_glue(name):
    endpoint = os.environ["AWS_ENDPOINT_URL"]
    settings = {"glue.endpoint": endpoint, "s3.endpoint": endpoint, "s3.region": os.environ["AWS_REGION"]}
    return GlueCatalog("glue", **settings).load_table(name)


def scan(metadata=None, glue=None, where="true", snapshot=None, count=False):
    table = from_glue(glue) if glue else StaticTable.from_metadata(metadata)
    planned = table.scan(where, snapshot_id=snapshot and int(snapshot))
    if count:
        return planned.count()
    return {"rows": planned.to_arrow().to_pylist(), "files": len(list(planned.plan_files()))}


serve(scan)
