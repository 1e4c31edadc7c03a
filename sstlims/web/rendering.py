"""The templates, and what all of them can use."""

import re
import unicodedata
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import Response

from sstlims._version import __version__
from sstlims.engine.wording import counted
from sstlims.lab.dossier import STANDING_WORDS
from sstlims.ledger.actions import Action, Role
from sstlims.reports.wording import STATUS_WORDS
from sstlims.web.bundled import placeholders
from sstlims.web.forms import sentence

templates = Environment(
    loader=PackageLoader("sstlims.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters |= {"sentence": sentence, "counted": counted}
templates.globals |= {
    "Action": Action,
    "Role": Role,
    "STANDING_WORDS": STANDING_WORDS,
    "STATUS_WORDS": STATUS_WORDS,
    "plotly_placeholders": placeholders,
    "sstlims_version": __version__,
}


def attachment(file_name: str) -> dict[str, str]:
    """The header that saves an answer under a name which a user may have chosen."""
    name = "".join("_" if c in "/\\" or unicodedata.category(c)[0] == "C" else c for c in file_name)
    plain = re.sub(r"[^A-Za-z0-9._ -]", "_", name)
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"}


def download(file_name: str, data: bytes, media_type: str = "application/octet-stream") -> Response:
    return Response(data, media_type=media_type, headers=attachment(file_name))
