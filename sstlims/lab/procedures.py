"""The kinds of record that are reviewed and approved, and what differs between them."""

from collections.abc import Callable
from dataclasses import dataclass

from sstlims.errors import NotFoundError
from sstlims.lab import results, set_report
from sstlims.lab.dossier import Dossier, Rerun
from sstlims.lab.view import View
from sstlims.reports.content import Control


@dataclass(frozen=True)
class Procedure:
    """`rerun` and `software` take a record's hash; `render` takes the subject's id and a version's number."""

    state: type[Dossier]
    rerun: Callable[[View, str], Rerun]
    software: Callable[[View, str], dict[str, str]]
    render: Callable[[View, str, int, Control], bytes]


PROCEDURES = {
    procedure.state.kind_name(): procedure
    for procedure in (Procedure(results.SampleSet, results.rerun, results.software_of, set_report.render),)
}


def dossier(view: View, id_: str) -> Dossier:
    for procedure in PROCEDURES.values():
        if found := view.find(procedure.state, id_):
            return found
    raise NotFoundError(f"there is no {' or '.join(p.state.noun for p in PROCEDURES.values())} {id_}")
