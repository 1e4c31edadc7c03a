"""The application, put together."""

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from sstlims.errors import SstlimsError
from sstlims.web.areas import AREAS
from sstlims.web.logs import RequestLog
from sstlims.web.refusals import answer
from sstlims.web.served import Served
from sstlims.web.shield import Shield


def create_app(served: Served) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.router.routes.extend(route for area in AREAS for route in area.routes)
    app.state.served = served
    app.state.menu = [item for area in AREAS for item in area.menu]
    app.add_middleware(Shield, hosting=served.hosting)
    app.add_middleware(RequestLog)
    for kind in (SstlimsError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, answer)
    return app
