"""The API, version 1. A route, a key or a meaning that has been released is never changed or removed; others may be
added."""

from sstlims.web.api import description

AREAS = (*description.DESCRIBED, description.area)
