"""The names that programs, method files and stored records rely on.

`1.name` is a position, `=` marks an option that takes a value, and `!` whatever is required.
"""

import inspect
import re
from pathlib import Path

from pydantic import BaseModel

import sstlims
from sstlims.engine.calculators import CALCULATORS
from sstlims.engine.fields import FIELDS
from sstlims.engine.studies import KINDS
from sstlims.ledger.actions import Action
from sstlims.readers import RunInfo
from tests.cli.tree import walk
from tests.compatibility.pins import changes
from tests.web.client import Client, serving


def marked(name, required):
    return f"{name}{'!' if required else ''}"


def schema_names(owner, schema):
    """The keys and the permitted words of a JSON schema."""
    yield from ((owner, str(word).replace(" ", "_")) for word in schema.get("enum", ()))
    if "$ref" in schema:
        yield owner, schema["$ref"].rpartition("/")[2]
    for name, member in schema.get("properties", {}).items():
        yield owner, marked(name, name in schema.get("required", ()))
        yield from schema_names(f"{owner}.{name}", member)
    for name, member in schema.get("$defs", {}).items():
        yield from schema_names(name, member)
    for member in (*schema.get("anyOf", ()), *filter(None, [schema.get("items")])):
        yield from schema_names(owner, member)


def parameters(owner, function):
    for position, each in enumerate(inspect.signature(function).parameters.values(), 1):
        name = each.name if each.kind is each.KEYWORD_ONLY else f"{position}.{each.name}"
        yield owner, marked(name, each.default is each.empty)


def library():
    for name in sstlims.__all__:
        yield "sstlims", name
        member = getattr(sstlims, name)
        if inspect.isclass(member) and issubclass(member, BaseModel):
            yield from schema_names(name, member.model_json_schema())
        elif callable(member) and member is not sstlims.SstlimsError:
            yield from parameters(name, member)
    yield from parameters("Run.channel", sstlims.Run.channel)
    yield from schema_names("Run.info", RunInfo.model_json_schema())


def commands():
    for path, command in walk():
        owner = " ".join(("sstlims", *path))
        yield from ((owner, name) for name in getattr(command, "commands", ()))
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from ((owner, marked(f"{n}.argument", each.required)) for n, each in enumerate(arguments, 1))
        for each in command.params:
            for name in () if each in arguments else (*each.opts, *each.secondary_opts):
                yield owner, marked(name + ("" if each.is_flag else "="), each.required)
    source = "".join(path.read_text("utf-8") for path in Path(sstlims.__file__).parent.rglob("*.py"))
    yield from (("environment", name) for name in re.findall(r'"(SSTLIMS_\w+)"', source))


def api(described):
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            owner = f"{method.upper()} {path}"
            yield from ((owner, marked(each["name"], each["required"])) for each in operation.get("parameters", ()))
            for part, message in {"body": operation.get("requestBody", {}), **operation["responses"]}.items():
                for kind, content in message.get("content", {}).items():
                    yield f"{owner} {part}", kind
                    yield from schema_names(f"{owner} {part}", content["schema"])
    yield from schema_names("", {"$defs": described["components"]["schemas"]})


def vocabulary():
    yield from (("field", name) for name in FIELDS)
    for name, calculator in CALCULATORS.items():
        yield from ((f"calc {name} inputs", each.name) for each in calculator.inputs)
        yield from ((f"calc {name} figures", each.name) for each in calculator.figures)
    for name, kind in KINDS.items():
        yield from ((f"study {name} columns", each.headings[0]) for each in kind.columns)
        yield from ((f"study {name} criteria", each) for each in kind.limitable)
    yield from ((f"action {action}", role) for action in Action for role in action.roles or ["no_role"])


def test_the_library():
    assert not (changed := changes("library", library())), changed


def test_commands_and_options():
    assert not (changed := changes("commands", commands())), changed


def test_the_routes_and_bodies_of_the_api(sqlite_bench):
    described = Client.of(serving(sqlite_bench)).get("/openapi.json").json()
    assert not (changed := changes("api", api(described))), changed


def test_fields_calculators_studies_and_ledger_actions():
    assert not (changed := changes("vocabulary", vocabulary())), changed
