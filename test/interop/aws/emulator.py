"""Runs ministack, with the resource type and the IAM condition key of ours that it lacks."""

import gzip
import json

from ministack import app
from ministack.core import iam_actions
from ministack.services import athena
from ministack.services.cloudformation import provisioners


def create_named_query(_logical_id, properties, _stack):
    _status, _headers, body = athena._create_named_query(properties)
    reply = json.loads(body)
    return reply["NamedQueryId"], reply


def with_namespace(context_of):
    def context(service, action, body, parameters):
        keys = context_of(service, action, body, parameters)
        if action != "cloudwatch:PutMetricData":
            return keys
        request = json.loads(gzip.decompress(body) if body.startswith(b"\x1f\x8b") else body)
        return {**keys, "cloudwatch:namespace": request["Namespace"]}

    return context


iam_actions.request_tag_context = with_namespace(iam_actions.request_tag_context)
provisioners._RESOURCE_HANDLERS["AWS::Athena::NamedQuery"] = {
    "create": create_named_query,
    "delete": lambda query_id, _properties: athena._delete_named_query({"NamedQueryId": query_id}),
}
# With TLS it would listen on 443 as well, and of two emulators that start together one would fail.
app._port_is_bindable = lambda _host, _port: False
app.main()
