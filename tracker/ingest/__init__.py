"""Bytes to facts.

`formats` turns a file or a query into a grid of text, `detect` works out what its columns mean,
`parse` reads its cells and `rows` adds them up. `pipeline` runs these in order. In the daemon,
the readers named here do their work in another process: see `apart`.
"""

from dataclasses import replace
from datetime import date
from functools import partial

from tracker.ingest import apart, catalogue, limits, pipeline, records
from tracker.ingest.apart import guarded, reading_apart
from tracker.ingest.catalogue import CATALOGUE_FIELDS
from tracker.ingest.detect.presets import channels
from tracker.ingest.faults import refusing_faults
from tracker.ingest.formats import archives
from tracker.ingest.known import Answers, Known
from tracker.ingest.preview import Preview
from tracker.ingest.preview import preview as _preview
from tracker.ingest.reading import Context, Reading
from tracker.ingest.records import Field
from tracker.settings.feeds import FIELDS

__all__ = [
    "CATALOGUE_FIELDS",
    "FIELDS",
    "Answers",
    "Context",
    "Field",
    "Known",
    "Preview",
    "Reading",
    "channels",
    "is_zip",
    "preview",
    "read_catalogue",
    "read_catalogue_with_columns",
    "read_facts",
    "read_query",
    "read_records",
    "reading_apart",
    "refusing_faults",
    "unpack",
]

is_zip = archives.is_zip
preview = guarded(_preview)
read_catalogue = guarded(catalogue.read_catalogue)
read_catalogue_with_columns = guarded(catalogue.read_catalogue_with_columns)
read_facts = guarded(pipeline.read_facts)
read_records = guarded(records.read_records)
unpack = guarded(archives.unpack)


def read_query(
    url: str, query: str, since: date, timeout_seconds: int, context: Context
) -> Reading:
    """The facts that a SELECT gives. Its size is unknown, so it is allowed what any file is."""
    most = limits.Allowance.for_bytes(limits.FILE_BYTES.most)
    read = partial(pipeline.read_query, url, query, since, timeout_seconds)
    return apart.run(read, context, replace(most, seconds=most.seconds + timeout_seconds))
