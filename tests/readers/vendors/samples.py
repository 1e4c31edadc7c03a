"""Small valid files of each vendor format, all of one made-up injection whose figures have a closed form.

It is a Gaussian peak on a flat baseline, sampled every half second for two minutes.
"""

import io
import json
import math
import struct
import zipfile
from collections.abc import Callable

import numpy as np
from scipy.io import netcdf_file

from sstlims.readers import ReadOptions, Source, SourceFile, read_source
from tests.readers.vendors.agilent_files import acaml, acmd, ch_file

STEP_S = 0.5
SECONDS = np.arange(241) * STEP_S
MINUTES = SECONDS / 60
APEX_S, SIGMA_S, HEIGHT, BASELINE = 60.0, 3.0, 1500.0, 2.0
AREA = HEIGHT * SIGMA_S * math.sqrt(2 * math.pi)
# In thousandths of the unit, so that every format holds the signal exactly.
COUNTS = np.rint(1000 * (BASELINE + HEIGHT * np.exp(-0.5 * ((SECONDS - APEX_S) / SIGMA_S) ** 2))).astype(int)
SIGNAL = COUNTS / 1000
PEAK = {"retention_time": 1.0, "start": 0.7, "end": 1.3, "area": AREA, "height": HEIGHT}


def source(name, content, /, **others):
    """A source of one file, or of that and the files beside it. Text is saved as UTF-8."""
    files = {name: content, **others}
    return Source(name, tuple(SourceFile(n, c.encode() if isinstance(c, str) else c) for n, c in files.items()))


def folder(files):
    return Source("inj.D", tuple(SourceFile(n, c.encode() if isinstance(c, str) else c) for n, c in files.items()))


def read(found, **options):
    (run,) = read_source(found, ReadOptions(**options))
    return run


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def aia(attributes=None, flag="Y", **changes):
    """A change of None leaves the attribute or variable out."""
    header = {
        "sample_name": "Std 1",
        "operator_name": "Ada",
        "detector_name": "UV 254",
        "detector_unit": "mAU",
        "retention_unit": "seconds",
        "injection_date_time_stamp": "20240315093000+0530",
        "sample_injection_volume": np.float32(10),
    } | (attributes or {})
    variables = {
        "actual_sampling_interval": STEP_S,
        "actual_delay_time": 0.0,
        "actual_run_time_length": 120.0,
        "peak_retention_time": [APEX_S],
        "peak_start_time": [42.0],
        "peak_end_time": [78.0],
        "peak_area": [AREA],
        "peak_height": [HEIGHT],
        "baseline_start_time": [42.0],
        "baseline_stop_time": [78.0],
        "baseline_start_value": [BASELINE],
        "baseline_stop_value": [BASELINE],
        "ordinate_values": SIGNAL,
    } | changes
    stream = io.BytesIO()
    file = netcdf_file(stream, "w")
    for key, value in header.items():
        if value is not None:
            setattr(file, key, value)
    for name, value in variables.items():
        if value is not None:
            _add_variable(file, name, np.asarray(value, np.float32))
    if "ordinate_values" in file.variables:
        file.variables["ordinate_values"].uniform_sampling_flag = flag
        file.variables["ordinate_values"].autosampler_position = "7"
    file.flush()
    return stream.getvalue()


def _add_variable(file, name, values):
    dimensions = [f"n{size}" for size in values.shape]
    for dimension in set(dimensions) - set(file.dimensions):
        file.createDimension(dimension, values.size)
    file.createVariable(name, "f", dimensions).data[...] = values


def shimadzu_trace(title="LC Chromatogram(Detector A-Ch1)", scale="Intensity Units\tmV\nIntensity Multiplier\t0.001\n"):
    rows = "".join(f"{time:.5f}\t{count}\n" for time, count in zip(MINUTES, COUNTS, strict=True))
    keys = "Interval(msec)\t500\n# of Points\t241\nStart Time(min)\t0.000\nEnd Time(min)\t2.000\n"
    return f"[{title}]\n{keys}{scale}R.Time (min)\tIntensity\n{rows}\n"


def shimadzu_table(channel="Detector A", name="Caffeine"):
    return (
        f"[Peak Table({channel})]\n# of Peaks\t1\n"
        "Peak#\tR.Time\tI.Time\tF.Time\tArea\tHeight\tMark\tID#\tName\tk'\tPlate #\tTailing\tResolution\n"
        f"1\t1.000\t0.700\t1.300\t{AREA * 1000:.0f}\t{HEIGHT * 1000:.0f}\t V \t1\t{name}\t0.000\t400\t1.000\t0.000\n\n"
    )


def shimadzu(*sections):
    return (
        "[Header]\nApplication Name\tLabSolutions\nVersion\t5.97\n\n[Sample Information]\nOperator Name\tAda\n"
        "Acquired\t15/03/2024 09:30:00\nSample Name\tStd 1\nVial#\t7\nInjection Volume\t10\n\n"
        "[Configuration]\nInstrument Name\tLC 4\n\n" + "".join(sections or (shimadzu_table(), shimadzu_trace()))
    )


def chromeleon(number="{:.6f}".format):
    steps = ["n.a.", *[number(STEP_S)] * 240]
    rows = "".join(f"{number(t)}\t{s}\t{number(y)}\n" for t, s, y in zip(MINUTES, steps, SIGNAL, strict=True))
    return (
        "File Path\tchrom://lab/a.seq/1.smp/UV_VIS_1.chm\nChannel\tUV_VIS_1\n\nInjection Information:\n"
        "Injection\tStd 1\nPosition\t7\nInjection Date\t15.03.2024\nInjection Time\t09:30:00\n"
        f"Injection Volume (µl)\t10\n\nChromatogram Data Information:\nTime Min. (min)\t{number(0)}\n"
        f"Time Max. (min)\t{number(2)}\nData Points\t241\nOperator\tAda\nSignal Unit\tmAU\n"
        f"Signal Max.\t{number(SIGNAL.max())}\n\nChromatogram Data:\nTime (min)\tStep (s)\tValue (mAU)\n{rows}"
    )


def arw(pairs=False, **fields):
    fields = fields or {
        "SampleName": "Std 1",
        "Channel": "2487Channel 1",
        "Vial": "7",
        "Acquired By": "Ada",
        "Date Acquired": "3/15/2024 9:30:00 AM CET",
        "Data End": "2.00",
    }
    lines = fields.items() if pairs else (fields.keys(), fields.values())
    header = "".join("\t".join(f'"{cell}"' for cell in line) + "\r" for line in lines)
    return header + "".join(f"{time:.7g}\t{value:.7g}\r" for time, value in zip(MINUTES, SIGNAL, strict=True))


def ezchrom():
    return (
        "Version:\t3\nMaxchannels:\t1\nSample ID:\tStd 1\nVial Number:\t7\nVolume:\t10\nUser Name:\tAda\n"
        "Acquisition Date and Time:\t3/15/2024 9:30:00 AM\nSampling Rate:\t2.000000\tHz\n"
        "Total Data Points:\t241\tPts.\nX Axis Title:\tMinutes\nY Axis Title:\tmAU\nX Axis Multiplier:\t0.016667\n"
        "Y Axis Multiplier:\t0.001000\n" + "".join(f"{count}\n" for count in COUNTS)
    )


def asm_measurement(label="DAD1A chromatogram", unit="mAU", injection="1", times=None):
    peak = {
        "written name": "Caffeine",
        "retention time": {"value": APEX_S, "unit": "s"},
        "peak start": {"value": 42, "unit": "s"},
        "peak end": {"value": 78, "unit": "s"},
        "peak area": {"value": AREA, "unit": "mAU.s"},
        "peak height": {"value": HEIGHT, "unit": "mAU"},
        "chromatographic peak resolution": None,
    }
    return {
        "sample document": {"written name": "Std 1", "location identifier": "7"},
        "injection document": {"injection identifier": injection, "injection time": "2024-03-15T09:30:00+05:30"},
        "chromatogram data cube": {
            "label": label,
            "cube-structure": {"dimensions": [{"unit": "s"}], "measures": [{"unit": unit}]},
            "data": {"dimensions": [times or SECONDS.tolist()], "measures": [SIGNAL.tolist()]},
        },
        "processed data aggregate document": {"processed data document": [{"peak list": {"peak": [peak]}}]},
    }


def asm(*measurements, kind="liquid"):
    aggregate = {"measurement document": list(measurements or [asm_measurement()])}
    documents = [{"analyst": "Ada", "measurement aggregate document": aggregate}]
    return json.dumps({f"{kind} chromatography aggregate document": {f"{kind} chromatography document": documents}})


def dx(count=241, trace=None):
    pressure = ch_file("179", COUNTS, signal="PMP1A,Pressure", unit="bar")
    trace = trace or ch_file("179", COUNTS)
    return zipped({"injection.acmd": acmd(count), "trace-1.CH": trace, "trace-2.IT": pressure})


def openlab(trace_id="trace-1"):
    results = zipped({"Base/InjectionACAML": acaml(PEAK, injections=False)})
    return source("inj.dx", dx(), **{"inj.rx": results, "set.acaml": acaml(None, trace_id=trace_id)})


def patched(data, offset, layout, *values):
    changed = bytearray(data)
    struct.pack_into(layout, changed, offset, *values)
    return bytes(changed)


SAMPLES: dict[str, Callable[[], Source]] = {
    "AIA/ANDI netCDF": lambda: source("inj.cdf", aia()),
    "Agilent ChemStation": lambda: folder({"DAD1A.ch": ch_file("130", COUNTS), "sequence.acam_": acaml(PEAK)}),
    "Agilent ACAML": lambda: source("sequence.acaml", acaml(PEAK)),
    "Agilent OpenLab": openlab,
    "Allotrope ASM": lambda: source("inj.json", asm()),
    "Shimadzu ASCII": lambda: source("inj.txt", shimadzu()),
    "Chromeleon ASCII": lambda: source("inj.txt", chromeleon()),
    "EZChrom ASCII": lambda: source("inj.asc", ezchrom()),
    "Waters Empower ARW": lambda: source("inj.arw", arw()),
}
