"""Files through the API: the form's fields are the flags of `tracker import`."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Literal

from fastapi import APIRouter, Form, UploadFile
from pydantic import BaseModel, Field

from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.options import ImportOptions, Upload
from tracker.records import Import
from tracker.web.api.shapes import RequestBody
from tracker.web.parameters import Text, TheTracker
from tracker.web.uploads import name_of

router = APIRouter()

_PAIRS = {"column": "columns", "move": "moves", "leave_out": "leave_out", "keep": "keep"}


class PostedFiles(RequestBody):
    file: list[UploadFile] = Field(description="A table or a zip of them. It may be repeated.")
    kind: Kind | None = None
    feed: Text | None = None
    totals: bool = False
    add: bool = False
    day: dt.date | None = Field(None, description="The date of a file that has none.")
    first_day: dt.date | None = None
    last_day: dt.date | None = None
    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Text | None = None
    sheet: Text | None = None
    location: Text | None = None
    locations_after: Text | None = None
    locations_in: Text | None = None
    skip_bad: bool = False
    dry_run: bool = False
    column: list[Text] = Field([], description="FIELD=HEADER, as in item=Style+Size.")
    move: list[Text] = Field([], description="WORD=MEANING, as in GR=receipts.")
    leave_out: list[Text] = Field([], description="HEADER=VALUE, as in Status=Void.")
    keep: list[Text] = Field([], description="HEADER=VALUE, as in Status=Paid.")
    ignore: list[Text] = Field([], description="The header of a column that is not to be used.")

    def options(self) -> ImportOptions:
        flags = [Flag("ignore", header) for header in self.ignore]
        for field, option in _PAIRS.items():
            for pair in getattr(self, field):
                key, equals, value = (
                    pair.rpartition("=") if field == "move" else pair.partition("=")
                )
                if not (key and equals):
                    raise InputError(f'{field}: "{pair}" needs a = between its two parts.')
                flags.append(Flag(option, value, key))
        plain = self.model_dump(exclude={"file", "ignore", *_PAIRS})
        return ImportOptions(**plain).with_flags(flags)


class ImportedFile(BaseModel):
    record: Import
    stored: bool = Field(description="False after a dry run.")
    columns: dict[str, str] = Field(description="The header that each field was read from.")
    unused: Sequence[str] = Field(description="The headers of the columns that were not used.")
    left_out: dict[str, int] = Field(description="How many rows were left out, by the reason.")
    notices: Sequence[str]
    warnings: Sequence[str] = Field(description="Reasons to doubt the file.")


@router.post("/imports", status_code=201)
def import_files(
    tracker: TheTracker,
    posted: Annotated[PostedFiles, Form(media_type="multipart/form-data")],
) -> list[ImportedFile]:
    """Stores every file or none. A repeat changes nothing, unless the totals are added."""
    uploads = [Upload(name_of(file), file.file.read()) for file in posted.file]
    return [
        ImportedFile(
            record=result.record,
            stored=result.stored,
            columns=dict(result.understanding.columns),
            unused=result.understanding.unused,
            left_out={part.reason: part.rows for part in result.understanding.left_out},
            notices=[*result.understanding.notices, *result.notices],
            warnings=result.warnings,
        )
        for result in tracker.import_files(uploads, posted.options())
    ]
