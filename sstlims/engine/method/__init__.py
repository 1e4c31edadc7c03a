"""Methods: their model, the reading of their TOML text, and templates to start from."""

from sstlims.engine.method.limit import Limit
from sstlims.engine.method.model import Method
from sstlims.engine.method.parse import parse_method
from sstlims.engine.method.parts import Component
from sstlims.engine.method.template import TemplateKind, method_template

__all__ = ["Component", "Limit", "Method", "TemplateKind", "method_template", "parse_method"]
