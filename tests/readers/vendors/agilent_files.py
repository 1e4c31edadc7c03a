"""Writers of Agilent's files, a value at a time, so that they share no method with the readers."""

import struct

_TAGS = {"retention_time": "RetentionTime", "start": "BeginTime", "end": "EndTime", "area": "Area", "height": "Height"}


def ch_file(
    kind,
    counts,
    *,
    start=0,
    end=120_000,
    interval=(1000, 2000),
    sample="Std 1",
    date="15-Mar-24, 09:30:00",
    signal="DAD1A, Sig=254,4  Ref=off",
    unit="mAU",
    scale=0.001,
):
    counts = [int(count) for count in counts]
    wide, integral = len(kind) == 3, kind in ("30", "130")
    header = bytearray(6144 if wide else 1024)
    header[: len(kind) + 1] = bytes([len(kind)]) + kind.encode()
    places = (0x35A, 0x758, 0x957, 0x104C, 0x1075) if wide else (0x18, 0x94, 0xB2, 0x244, 0x254)
    for at, text in zip(places, (sample, "Ada", date, unit, signal), strict=True):
        field = bytes([len(text)]) + text.encode("utf-16-le" if wide else "cp1252")
        header[at : at + len(field)] = field
    struct.pack_into(">h", header, 0xFE, 7)
    struct.pack_into(">ii" if integral else ">ff", header, 0x11A, start, end)
    summary = (counts[0], min(counts), max(counts)) if integral and counts else (0, 0, 0)
    struct.pack_into(">iiiHH", header, 0x100E if wide else 0x206, *summary, *interval)
    struct.pack_into(">d", header, 0x127C if wide else 0x284, scale)
    if integral:
        return bytes(header) + _first_differences(counts)
    if kind == "179":
        return bytes(header) + struct.pack(f"<{len(counts)}d", *counts)
    return bytes(header) + _second_differences(counts) + (b"\0\0" if kind == "181" else b"")


def _first_differences(counts):
    data, last = b"", 0
    for first in range(0, len(counts), 25):
        block = counts[first : first + 25]
        data += bytes([0x10, len(block)])
        for count in block:
            data += struct.pack(">h", count - last) if abs(count - last) < 32768 else struct.pack(">hi", -32768, count)
            last = count
    return data + b"\0\0"


def _second_differences(counts):
    data, last, slope = b"", 0, 0
    for count in counts:
        if abs(count - last - slope) < 32767:
            data += struct.pack(">h", count - last - slope)
            slope = count - last
        else:
            data += struct.pack(">hhI", 32767, count >> 32, count & 0xFFFFFFFF)
            slope = 0
        last = count
    return data


def acaml(peak, *, injections=True, sample="Std 1", date="2024-03-15T04:00:00Z", end=2, trace_id="", extra=""):
    """The injection with its one signal, the result for that signal, or both."""
    measured = f"""<MeasData id="inj">
        <Info><CreatedBy><Username>Ada</Username></CreatedBy><CreatedDate>{date}</CreatedDate></Info>
        <Signal id="sig"><Name>DAD1A</Name><Description>DAD1 A, Sig=254,4 Ref=off</Description>
        <BeginTime val="0"/><EndTime val="{end}"/><TraceID>{trace_id}</TraceID></Signal>
        <ActualInjVolume val="10"/></MeasData>"""
    figures = "".join(f'<{_TAGS[field]} val="{value}"/>' for field, value in (peak or {}).items())
    result = f"""<Result id="res"><SignalResult><Signal_ID id="sig"/><Peak id="p1">{extra}{figures}
        <BaselineCode>BB</BaselineCode><BaselineStart val="2"/><BaselineEnd val="2"/><Resolution_EP val="-1"/></Peak>
        </SignalResult><InjectionCompound><CompoundName>Caffeine</CompoundName>
        <Identification><Qualified><Peaks><Peak_ID id="p1"/></Peaks></Qualified></Identification>
        </InjectionCompound></Result>"""
    return f"""<?xml version="1.0" encoding="utf-8"?>
<ACAML xmlns="urn:schemas-agilent-com:acaml15"><Doc><Content>
<Resources><Instrument id="lc"><Name>LC 4</Name></Instrument></Resources>
<Samples><MeasData id="smp"><IdentParam_ID id="name"/><InjectionMeasData_ID id="inj"/>
<AcqParam><VialNumber>7</VialNumber></AcqParam></MeasData></Samples>
<SampleParams><IdentParam id="name"><Name>{sample}</Name></IdentParam></SampleParams>
<Injections>{measured if injections else ""}{result if peak else ""}</Injections>
</Content></Doc></ACAML>"""


def acmd(count):
    return f"""<ACMD xmlns="urn:schemas-agilent-com:acmd20"><InjectionInfo>
<Location>7</Location><InjectionVolume>10</InjectionVolume><InjectionVolumeUnits>µL</InjectionVolumeUnits>
<SampleName>Std 1</SampleName><RunOperator>Ada</RunOperator><RunDateTime>2024-03-15T09:30:00.1234567+05:30</RunDateTime>
<Signals><Signal><Encoding>Agilent.OpenLab.Rawdata/InstrumentTrace179</Encoding><TraceId>trace-2</TraceId>
<ChannelName>PMP1A</ChannelName><Description>PMP1A,Pressure</Description><Units>bar</Units></Signal>
<Signal><Encoding>Agilent.OpenLab.Rawdata/Signal179</Encoding><TraceId>trace-1</TraceId>
<ChannelName>DAD1A</ChannelName><Description>DAD1A,Sig=254,4  Ref=off</Description>
<NumberOfValues>{count}</NumberOfValues><Units>mAU</Units></Signal></Signals>
</InjectionInfo></ACMD>"""


def text_report(sample="Std 1", date="3/15/2024 9:30:00 AM"):
    return f"""Data File C:\\DATA\\inj.D
Sample Name: {sample}

=====================================================================
Acq. Operator   : Ada                            Seq. Line :   1
Acq. Instrument : LC 4                            Location : Vial 7
Injection Date  : {date}                 Inj :   2
                                                Inj Volume : 10 µl
=====================================================================

Signal 1: DAD1 A, Sig=254,4 Ref=off

Peak RetTime  Type   Width     Area      Area   Name
  #   [min]          [min]   [mAU*s]       %
----|-------|------|-------|----------|--------|-------------------------
   1   0.500         0.0000    0.00000   0.0000 Theobromine
   2   1.000 MM N    0.1177 1.12798e4  1.000e2  Caffeine anhydrous

Totals :                    1.12798e4

                          *** End of Report ***
""".encode("utf-16")


def csv_reports():
    index = (
        '"Sample Name","Std 1",""\n"Injection Date","15-Mar-24, 09:30:00",""\n"Inj Volume",10,"µl"\n'
        '"Sorted By","Signal",""\n"Signal 1","DAD1 B, Sig=210,4",""\n"Signal 2","DAD1 A, Sig=254,4 Ref=off",""\n'
        '"Column 1","Peak Number",""\n"Column 2","Retention Time","min"\n"Column 3","Peak Type",""\n'
        '"Column 4","  Area  "," [mAU*s] "\n"Column 5","Height","  [mAU]  "\n'
    )
    files = {"Report00.CSV": index, "REPORT01.CSV": '1,0.4,"BB  ",5,1\n', "REPORT02.CSV": '1,1,"BV  ",11279.8,1500\n'}
    return {name: text.encode("utf-16") for name, text in files.items()}


def xml_report():
    return """<?xml version="1.0" encoding="utf-16"?><ChemStationResult>
<SampleInformation><SampleName>Std 1</SampleName><InjectionDateTime>15-Mar-24, 09:30:00</InjectionDateTime>
</SampleInformation><Chromatograms><Signal><Description>DAD1 A, Sig=254,4</Description><IntegrationResults>
<RetTime>1</RetTime><Area>11279.8</Area><TimeStart>0.7</TimeStart><TimeEnd>1.3</TimeEnd>
<BaselineStart>2</BaselineStart><BaselineEnd>2.5</BaselineEnd></IntegrationResults></Signal></Chromatograms>
<Results><ResultsGroup><Peak><SignalDesc>DAD1 A, Sig=254,4</SignalDesc><MeasRetTime>1</MeasRetTime>
<PeakType>BB</PeakType><Name>Caffeine</Name></Peak></ResultsGroup></Results></ChemStationResult>""".encode("utf-16")
