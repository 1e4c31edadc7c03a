"""The audit trail, and the proof that it is whole."""

from sstlims.web.pages.audit import proof, search

AREAS = (search.area, proof.area)
