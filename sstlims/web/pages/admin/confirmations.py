"""A second person confirms that someone chose their own password after a reset."""

from starlette.responses import Response

from sstlims.lab import accounts
from sstlims.lab.identity import Account
from sstlims.ledger.actions import Action
from sstlims.store.search import SubjectFilter
from sstlims.web.permissions import may
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

area = Area("/confirmations")


@area.get("", may(Action.KEY_CONFIRMED))
def awaited(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        people = [each for each in view.every(Account, SubjectFilter(status="active")) if each.reset_by]
    rows = [(each, str(accounts.confirmation_obstacle(visit.me, each) or "")) for each in people]
    return visit.page("admin/confirmations.html", rows=rows)


@area.post("/{user}", may(Action.KEY_CONFIRMED), again=awaited)
def confirm(visit: Visiting, user: str) -> Response:
    owner = visit.do(accounts.confirm_key, user, visit.form.text("reason"), visit.form.text("seen"))
    return visit.redirect("/confirmations", f"{owner.full_name} can sign again.")
