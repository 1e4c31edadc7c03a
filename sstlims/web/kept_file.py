"""A file that a form sends back with itself, so that it need not be chosen again. The server stores nothing."""

import base64
import binascii

from sstlims.errors import InputError
from sstlims.readers import SourceFile
from sstlims.web.forms import Fields

# In base 64 it stays within the megabyte that one field of a form may have.
_MOST_BYTES = 700_000


def chosen_file(form: Fields) -> SourceFile | None:
    """The one uploaded as `file`, or else the one that the form kept."""
    for file in form.files("file"):
        return file
    if not form.text("kept_name"):
        return None
    try:
        return SourceFile(form.text("kept_name"), base64.b64decode(form.text("kept_data"), validate=True))
    except (binascii.Error, ValueError):
        raise InputError("choose the file again", place="file") from None


def kept_fields(form: Fields) -> dict[str, str]:
    """The hidden fields that keep the form's file; none if there is none, or it is too large."""
    try:
        file = chosen_file(form)
    except InputError:
        return {}
    if file is None or len(file.data) > _MOST_BYTES:
        return {}
    return {"kept_name": file.name, "kept_data": base64.b64encode(file.data).decode()}
