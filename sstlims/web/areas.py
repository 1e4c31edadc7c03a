"""Every area of the application, in the order of the menu."""

from sstlims.web import api
from sstlims.web.pages import (
    account,
    admin,
    assets,
    audit,
    calculators,
    health,
    home,
    injections,
    login,
    methods,
    sets,
    setup,
    studies,
    trends,
    troubleshooting,
)

AREAS = (
    home.area,
    *sets.AREAS,
    troubleshooting.area,
    injections.area,
    *methods.AREAS,
    trends.area,
    *studies.AREAS,
    calculators.area,
    *audit.AREAS,
    *admin.AREAS,
    account.area,
    setup.area,
    *api.AREAS,
    health.area,
    login.area,
    assets.area,
)
