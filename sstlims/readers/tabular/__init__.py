"""Traces and peak tables in delimited text and in workbooks, whatever wrote them."""
