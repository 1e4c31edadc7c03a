"""Every area of the application, in the order of the menu."""

from sstlims.web.pages import assets, calculators, home, injections, login, sets, studies

AREAS = (
    home.area,
    *sets.AREAS,
    injections.area,
    *studies.AREAS,
    calculators.area,
    login.area,
    assets.area,
)
