"""One's own account: one-time codes and API tokens."""

import re

from reportlab.graphics.barcode.qrencoder import QRCode, QRErrorCorrectLevel
from starlette.responses import Response

from sstlims.errors import InputError
from sstlims.lab import own_account, tokens
from sstlims.ledger import totp
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/account")


def _page(visit: Visit, issued: str = "") -> Response:
    with visit.lab.read() as view:
        held, now = tokens.held_by(view, visit.me), view.now
    return visit.page("account/account.html", tokens=held, now=now, issued=issued, longest=tokens.LONGEST_DAYS)


@area.get("", EVERY_ROLE)
def account_page(visit: Visiting) -> Response:
    return _page(visit)


@area.post("", EVERY_ROLE, again=account_page)
def issue_token(visit: Visiting) -> Response:
    days = visit.form.whole("days") or 0
    return _page(visit, tokens.issue(visit.lab, visit.credentials(visit.me.name), visit.form.text("name"), days)[1])


@area.post("/tokens/{id_}/revoke", EVERY_ROLE, again=account_page)
def revoke_token(visit: Visiting, id_: str) -> Response:
    token = visit.do(tokens.revoke, id_, visit.form.text("reason"))
    return visit.redirect("/account", f"The token {token.name} has been revoked.")


def _sent_seed(visit: Visit) -> bytes | None:
    text = visit.form.text("seed")
    return bytes.fromhex(text) if re.fullmatch("[0-9a-f]{40}", text) else None


def _qr_modules(text: str) -> list[list[bool]]:
    code = QRCode(None, QRErrorCorrectLevel.M)
    code.addData(text)
    code.make()
    return [[bool(module) for module in row] for row in code.modules]


@area.get("/codes", EVERY_ROLE)
def codes_page(visit: Visiting) -> Response:
    """After a refusal it shows the same key, which the authenticator already holds."""
    if visit.me.totp:
        return visit.redirect("/account", "One-time codes are already on.")
    seed = _sent_seed(visit) or totp.new_seed()
    with visit.lab.read() as view:
        modules = _qr_modules(totp.provisioning_uri(seed, visit.me.name, view.site.name))
    return visit.page("account/codes.html", seed=seed.hex(), key=totp.typed_form(seed), modules=modules)


@area.post("/codes", EVERY_ROLE, again=codes_page)
def start_codes(visit: Visiting) -> Response:
    if (seed := _sent_seed(visit)) is None:
        raise InputError("scan this new QR code, and try again", place="code")
    actor = own_account.start_totp(visit.lab, visit.credentials(visit.me.name), seed, visit.form.text("code"))
    return visit.continue_as(actor, "/account", "One-time codes are on. You need one to log in and to sign.")


@area.post("/codes/stop", EVERY_ROLE, again=account_page)
def stop_codes(visit: Visiting) -> Response:
    actor = own_account.stop_totp(visit.lab, visit.credentials(visit.me.name))
    return visit.continue_as(actor, "/account", "One-time codes are off.")
