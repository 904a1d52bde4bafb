"""The preview of a schedule's columns, for every form that takes one. Airlines use it too."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from airports.schedules.fields import FIELDS, IGNORE
from airports.schedules.reading import preview
from schedule_auction.errors import InputError
from webui.forms.reading import posted_options
from webui.guards import accepts_upload, signed_in
from webui.pages.analysis.routing import blueprint

# The page sends only the start of a file, unless it is a zip archive or a workbook.
_MAX_BYTES = 40 * 2**20


@blueprint.post("/schedule-columns")
@accepts_upload(_MAX_BYTES)
def schedule_columns() -> ResponseReturnValue:
    """It keeps nothing, and tells the user nothing but what is in their own file."""
    signed_in("regulator", "airline")
    if not (file := request.files.get("file")):
        raise InputError("choose a schedule's file")
    found = preview(file.stream, posted_options())
    fields = (IGNORE, *FIELDS)
    return {"html": render_template("analysis/schedule_columns.html", found=found, fields=fields)}
