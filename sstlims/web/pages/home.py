"""The first page: what awaits whoever has logged in."""

from starlette.responses import Response

from sstlims.lab import review
from sstlims.web.permissions import EVERY_ROLE
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

area = Area()


@area.get("/", EVERY_ROLE, menu="Home")
def home(visit: Visiting) -> Response:
    with visit.lab.read() as view:
        return visit.page("home/home.html", queue=list(review.queue(view, visit.me)))
