"""What a file says about an injection, as a report labels it."""

from sstlims.readers.run import RunInfo


def run_facts(info: RunInfo) -> dict[str, str]:
    facts = {
        "Sample": info.sample_name,
        "Vial": info.vial,
        "Volume": info.volume,
        "Instrument": info.instrument,
        "Operator": info.operator,
        "Acquired": info.acquired_at or info.acquired_text,
        "Format": f"{info.format}, reader {info.reader_version}",
    }
    return {label: value for label, value in facts.items() if value}
