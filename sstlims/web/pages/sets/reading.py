"""Reading the files of a draft, with the options that its form offers."""

from typing import get_args

from pydantic import ValidationError

from sstlims.engine.wording import unknown_name
from sstlims.errors import InputError
from sstlims.lab import equipment, proposals
from sstlims.lab.injections import options_for
from sstlims.lab.proposals import Proposal
from sstlims.lab.state import refusal
from sstlims.lab.view import View
from sstlims.readers import ReadOptions, read_sequence, sources_from
from sstlims.web.forms import Fields, in_form_words, option_label
from sstlims.web.pages.sets.fields import Choices


def _literals(annotation: object) -> list[str]:
    return [value for part in get_args(annotation) for value in get_args(part) if isinstance(value, str)]


# Name, label, hint and the values to choose from.
OPTIONS = [
    (name, option_label(name), field.description, _literals(field.annotation))
    for name, field in ReadOptions.model_fields.items()
    if name != "columns"
]


def options_from(form: Fields) -> ReadOptions:
    pairs = [line.partition("=") for line in form.text("columns").splitlines() if line.strip()]
    if not all(field.strip() and heading.strip() for field, _, heading in pairs):
        raise InputError("write each line like area=Peak size", place="columns")
    values = {name: form.optional(name) for name, *_ in OPTIONS} | {
        "wavelength": form.number("wavelength"),
        "columns": {field.strip(): heading.strip() for field, _, heading in pairs},
    }
    try:
        return ReadOptions.model_validate(values)
    except ValidationError as error:
        raise refusal(error) from error


def proposed(view: View, form: Fields, stored: list[str], chosen: Choices) -> list[Proposal]:
    """The stored injections with these ids, or else the uploaded files; as a sequence file has them, if one came."""
    options = options_from(form)
    if chosen.heading.instrument:
        options = options_for(equipment.named(view, equipment.Instrument, chosen.heading.instrument), options)
    try:
        if stored:
            found = proposals.from_stored(view, stored)
        else:
            found = proposals.from_sources(sources_from(form.files("files")), options)
    except InputError as error:
        raise InputError(in_form_words(str(error)), place="files") from error
    for file in form.files("sequence") if found else ():
        try:
            found = proposals.following(found, read_sequence(file, options), file.name)
            _require_known_components(found, chosen)
        except InputError as error:
            raise InputError(in_form_words(str(error)), place="sequence") from error
    return found


def _require_known_components(found: list[Proposal], chosen: Choices) -> None:
    """The form has no place for another amount, which would be lost unnoticed."""
    names = [name for _, name in chosen.components]
    for name in (name for each in found for name in each.preparation.amounts if name not in names):
        raise InputError(unknown_name("component", name, names) if chosen.method else "choose the method first")
