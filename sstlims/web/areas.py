"""Every area of the application, in the order of the menu."""

from sstlims.web.pages import assets, home, login

AREAS = (
    home.area,
    login.area,
    assets.area,
)
