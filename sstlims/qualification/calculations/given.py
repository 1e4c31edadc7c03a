"""What the cases give the product: files as an instrument would export them, and methods as a person would type."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sstlims.engine.evaluate import evaluate
from sstlims.engine.injection import Injection, ManualEdit, Preparation
from sstlims.engine.method import parse_method
from sstlims.engine.results import Evaluation, InjectionResult, Peak
from sstlims.engine.trace import Array
from sstlims.readers import Source, SourceFile, read_source

MAIN_AT = 3.0


def source(name: str, content: str | bytes) -> Source:
    return Source(name, (SourceFile(name, content.encode() if isinstance(content, str) else content),))


def table(heading: str, rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"{line}\n" for line in (heading, *(",".join(map(str, row)) for row in rows)))


def trace_file(time: Array, signal: Array) -> str:
    return table("Time (min),Signal (mAU)", zip(time.tolist(), signal.round(12).tolist(), strict=True))


def peak_file(area: float | str, other: float | None = None) -> str:
    """A peak table with the component Main, and perhaps Other. The height of each is a tenth of its area."""
    peaks = [(MAIN_AT, area), *([(5.0, other)] if other else [])]
    return table("RT (min),Area (mAU*s),Height (mAU)", ((at, size, float(size) / 10) for at, size in peaks))


def component(name: str, at: float, more: str = "") -> str:
    return f'[[components]]\nname = "{name}"\nretention_time = {at}\nwindow = 0.1\n{more}\n'


def limit(keys: str, field: str = "area") -> str:
    """A limit on Main. `keys` are parted by semicolons."""
    return f'[[limits]]\ncomponent = "Main"\nfield = "{field}"\n' + keys.replace("; ", "\n") + "\n"


MAIN = component("Main", MAIN_AT)


@dataclass(frozen=True)
class Vial:
    """An injection's file, and what the analyst states about it."""

    file: str
    stated: Mapping[str, object] | None = None
    excluded: str | None = None
    edits: tuple[ManualEdit, ...] = ()


def vials(role: str, *areas: float | str, **stated: object) -> list[Vial]:
    return [Vial(peak_file(area), {"role": role, **stated}) for area in areas]


def evaluated(method: str, injections: Sequence[Vial]) -> Evaluation:
    """By the way of every sample set: the files are read, the method is parsed, and the engine evaluates."""
    read = []
    for number, vial in enumerate(injections, 1):
        (run,) = read_source(source(f"injection {number}", vial.file))
        preparation = Preparation.model_validate(vial.stated or {})
        read.append(Injection(run.name, run.channel(None), preparation, vial.excluded, vial.edits))
    return evaluate(parse_method(f'name = "Qualification"\n{method}', "method"), read)


def peak_of(evaluation: Evaluation, name: str = "Main") -> Peak:
    """In the last injection."""
    for peak in evaluation.injections[-1].peaks:
        if peak.component == name:
            return peak
    raise LookupError(f"the peak {name} was not found")


def figure_of(holder: Peak | InjectionResult, field: str) -> float | str:
    value = holder.figures[field]
    return f"absent: {holder.missing[field]}" if value is None else value
