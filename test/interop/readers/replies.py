"""Answers each line of JSON on stdin with a line of JSON on stdout, for program.ts."""

import datetime
import decimal
import json
import os
import sys

# Only replies may reach stdout, so whatever else is printed, by a JVM too, goes to stderr.
replies = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)


def as_pitwall_prints(value):
    if isinstance(value, (bytes, bytearray)):
        return value.hex()
    if isinstance(value, datetime.datetime):
        digits = "microseconds" if value.microsecond % 1000 else "milliseconds"
        return value.replace(tzinfo=None).isoformat(timespec=digits) + "Z"
    return format(value, "f") if isinstance(value, decimal.Decimal) else value.isoformat()


def exactly(value):
    """An integer that JavaScript would round is text, as a decimal is."""
    if isinstance(value, dict):
        return {key: exactly(each) for key, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [exactly(each) for each in value]
    return str(value) if isinstance(value, int) and abs(value) >= 2**53 else value


def serve(answer):
    for line in sys.stdin:
        try:
            reply = json.dumps({"value": exactly(answer(**json.loads(line)))}, default=as_pitwall_prints)
        except Exception as error:
            reply = json.dumps({"error": f"{type(error).__name__}: {error}"})
        print(reply, file=replies, flush=True)
