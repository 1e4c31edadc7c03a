"""Accounts and their roles."""

from starlette.responses import Response

from sstlims.errors import InputError
from sstlims.lab import access, accounts, passwords, tokens
from sstlims.lab.identity import Account, account, password_due, user_name
from sstlims.ledger.actions import Action, Role
from sstlims.web.permissions import may
from sstlims.web.routing import Area
from sstlims.web.visit import Visit, Visiting

area = Area("/admin")


def _roles(visit: Visit) -> tuple[Role, ...]:
    try:
        return tuple(map(Role, visit.form.texts("roles")))
    except ValueError:
        raise InputError(f"choose from {', '.join(Role)}", place="roles") from None


def _temporary_password(visit: Visit, user: str) -> str:
    with visit.lab.read() as view:
        return passwords.generate(view.site.policy, user_name(user))


def _done(visit: Visit, user: str, notice: str) -> Response:
    return visit.redirect(f"/admin/accounts/{user_name(user)}", notice)


@area.get("", may(Action.ACCOUNT_CHANGED), menu="Administration")
def account_list(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        people = sorted(view.every(Account), key=lambda each: (each.status, each.name))
        rows = [(each, access.is_locked(view, each), password_due(view, each)) for each in people]
    return visit.page("admin/accounts.html", rows=rows)


@area.get("/new-account", may(Action.ACCOUNT_CREATED))
def new_account(visit: Visiting) -> Response:
    return visit.page("admin/new_account.html")


@area.post("/new-account", may(Action.ACCOUNT_CREATED), again=new_account)
def create(visit: Visiting) -> Response:
    user, full_name = visit.form.text("user"), visit.form.text("full_name")
    new = accounts.NewAccount(user, full_name, _temporary_password(visit, user), _roles(visit))
    return _hand_over(visit, visit.do(accounts.create_account, new), new.password)


def _hand_over(visit: Visit, owner: Account, password: str) -> Response:
    """The answer itself shows the password, since a redirect would have to keep it somewhere."""
    with visit.lab.read() as view:
        visit.take_alerts(view)
    return visit.page("admin/temporary_password.html", owner=owner, password=password)


@area.get("/accounts/{user}", may(Action.ACCOUNT_CHANGED))
def account_page(visit: Visiting, user: str) -> Response:
    with visit.lab.read() as view:
        owner = account(view, user)
        return visit.page(
            "admin/account.html",
            owner=owner,
            access=access.access_of(view, owner.name),
            due=password_due(view, owner),
            tokens=tokens.held_by(view, owner),
            now=view.now,
        )


@area.post("/accounts/{user}/change", may(Action.ACCOUNT_CHANGED), again=account_page)
def change(visit: Visiting, user: str) -> Response:
    form = visit.form
    visit.do(accounts.change_account, user, form.text("reason"), full_name=form.text("full_name"), roles=_roles(visit))
    return _done(visit, user, "The account has been changed.")


@area.post("/accounts/{user}/deactivate", may(Action.ACCOUNT_CHANGED), again=account_page)
def deactivate(visit: Visiting, user: str) -> Response:
    visit.do(accounts.change_account, user, visit.form.text("reason"), active=False)
    return _done(visit, user, "The account has been deactivated.")


@area.post("/accounts/{user}/reactivate", may(Action.ACCOUNT_CHANGED), again=account_page)
def reactivate(visit: Visiting, user: str) -> Response:
    visit.do(accounts.change_account, user, visit.form.text("reason"), active=True)
    return _done(visit, user, "The account is active again.")


@area.post("/accounts/{user}/unlock", may(Action.UNLOCKED), again=account_page)
def unlock(visit: Visiting, user: str) -> Response:
    visit.do(access.unlock, user, visit.form.text("reason"))
    return _done(visit, user, "The account has been unlocked.")


@area.post("/accounts/{user}/reset", may(Action.PASSWORD_RESET), again=account_page)
def reset(visit: Visiting, user: str) -> Response:
    password = _temporary_password(visit, user)
    return _hand_over(visit, visit.do(accounts.reset_password, user, password, visit.form.text("reason")), password)


@area.post("/accounts/{user}/tokens/{id_}/revoke", may(Action.ACCOUNT_CHANGED), again=account_page)
def revoke_token(visit: Visiting, user: str, id_: str) -> Response:
    token = visit.do(tokens.revoke, id_, visit.form.text("reason"))
    return _done(visit, user, f"The token {token.name} has been revoked.")
