"""Validation studies: of a table of values, and as signed records made from stored results."""

from sstlims.web.pages.studies import from_results, from_table, stored

# /studies/new and /studies/table come before /studies/{id_}, which would take them.
AREAS = (from_table.area, from_results.area, stored.area)
