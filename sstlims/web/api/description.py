"""The API's description in OpenAPI."""

from fastapi.openapi.utils import get_openapi
from starlette.responses import JSONResponse, Response

from sstlims._version import __version__
from sstlims.web.permissions import ANYONE
from sstlims.web.routing import Area
from sstlims.web.visit import Visiting

area = Area()

_ABOUT = (
    "A token acts as the account that issued it, and cannot sign. Times and widths are minutes, signal and height are "
    "in the channel's unit, and area is that unit × seconds."
)


@area.get("/openapi.json", ANYONE)
def openapi(visit: Visiting) -> Response:
    app = visit.request.app
    if app.openapi_schema is None:
        described = get_openapi(title="sstlims", version=__version__, description=_ABOUT, routes=app.routes)
        described["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        app.openapi_schema = described | {"security": [{"token": []}]}
    return JSONResponse(app.openapi_schema)
