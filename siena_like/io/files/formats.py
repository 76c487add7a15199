"""Telling a file's format from its content, and naming those that are not read."""

import io
import re
import zipfile

from siena_like.io.files.notes import Place
from siena_like.messages import some

GRAPH_FORMATS = ("Pajek", "GraphML", "GML", "GEXF")

_AS_CSV = "Save its data as CSV."
_AS_XLSX = "Save it as .xlsx or CSV."
_AS_GRAPH = "Export it as an edge list, GraphML or Pajek."
_UNPACK = "Unpack it and name the files in it."
_RECOMPRESS = "Unpack it, or compress it with gzip, bzip2 or xz."
_UCINET = "In UCINET, export it as CSV, Excel or Pajek."


def _with_pandas(function: str) -> str:
    return f"Read it with pandas.{function} and pass the DataFrame."


# How a file starts, what it is, and what to do about it. No advice means that it is read.
_BINARY: tuple[tuple[bytes, str, str | None], ...] = (
    (rb"\$FL[23]", "SPSS", None),
    (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "Stata", None),
    (rb"\xd0\xcf\x11\xe0", "an old .xls or .doc file, or a locked workbook", _AS_XLSX),
    (rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00.\x00?.?\x10\x00", "an old .xls sheet", _AS_XLSX),
    (rb"\x28\xb5\x2f\xfd", "a file compressed with zstd", _RECOMPRESS),
    (rb"\x04\x22\x4d\x18", "a file compressed with LZ4", _RECOMPRESS),
    (rb"\x1f\x9d", "a file compressed with Unix compress (.Z)", _RECOMPRESS),
    (rb"\x1f\x8b\x08", "a file compressed twice with gzip", "Unpack it once."),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(?:\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"PAR1[\x00-\x08\x15]", "a Parquet file", _with_pandas("read_parquet")),
    (rb"ARROW1\x00|FEA1\x00", "a Feather (Arrow) file", _with_pandas("read_feather")),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "Read it with scipy.io.loadmat, for Network."),
    (rb"\x89HDF\r\n", "an HDF5 file", _with_pandas("read_hdf")),
    (rb"\x93NUMPY", "a NumPy .npy file", "Read it with numpy.load, for Network."),
    (rb"\x80[\x02-\x05].*\.\Z|\x80[\x04\x05]\x95", "a Python pickle, which can run code", _AS_CSV),
    (rb"SQLite format 3\x00", "an SQLite database", _with_pandas("read_sql")),
    (rb".{4}Standard (?:Jet|ACE) DB", "an Access database", _AS_CSV),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _with_pandas("read_sas")),
    (rb".{40}ASCII SPSS PORT FILE", "an SPSS portable file", "In SPSS, save it as .sav."),
    (rb".(?:DATE:[\x00-\x1f]|V6404)", "a binary UCINET file (.##h)", _UCINET),
    (rb"%PDF-\d", "a PDF document", _AS_CSV),
    (rb"\{\\rtf", "an RTF document", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image (PNG, JPEG or GIF)", "Name the data file."),
)
# A zip file is told by the name of a member.
_ZIPPED: tuple[tuple[str, str, str | None], ...] = (
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _AS_XLSX),
    (r"xl/.*", "xlsx", None),
    (r"word/document\.xml", "a Word document (.docx)", _AS_CSV),
    (r"ppt/.*", "a PowerPoint file (.pptx)", _AS_CSV),
    (r"content\.xml", "an OpenDocument file (.ods or .odt)", _AS_XLSX),
    (r"Index/.*\.iwa", "an Apple Numbers file", _AS_XLSX),
    (r"Project_xml", "a Gephi project", _AS_GRAPH),
    (r"fit\.json", "a saved fit", "Open it with load."),
    (r"[^/]*\.npy", "a NumPy .npz file", "Read it with numpy.load or scipy.sparse.load_npz."),
)
_XML = r"\s*+(?:<\?.*?\?>\s*+|<!--.*?-->\s*+|<!doctype(?:[^>\[]|\[.*?\])*+>\s*+)*+"
_COMMENTS = r"(?:\s*+(?:[%#]|//)[^\n]*+|\s*+/\*.*?\*/)*+\s*+"
_GML_PAIR = r"""\w++[ \t]++(?:"[^"]*+"|[\w.+-]++)\s++"""
_PAJEK_SECTION = r"\*(?:network|vertices|arcs|edges|matrix|partition|vector)"
_TEXT: tuple[tuple[str, str, str | None], ...] = (
    (r"version https://git-lfs", "a Git LFS pointer, not the data", "Run git lfs pull."),
    (_XML + r"<(?:\w+:)?graphml\b", "GraphML", None),
    (_XML + r"<(?:\w+:)?gexf\b", "GEXF", None),
    (
        _XML + r"<(?:html|head|body|table)[\s>]|\s*<!doctype html",
        "a web page (HTML)",
        "Download the raw file, or save the table as CSV.",
    ),
    (_XML + r"<workbook\b", "an Excel 2003 XML workbook", _AS_XLSX),
    (r"\s*<\?xml|\s*<(\w+)[\s>].*</\1>", "XML, but neither GraphML nor GEXF", _AS_GRAPH),
    (rf"{_COMMENTS}(?:{_GML_PAIR}{_COMMENTS})*?graph\s*+\[", "GML", None),
    (_COMMENTS + r"\*(?:node|tie) (?:data|properties)", "a NetDraw VNA file", _AS_GRAPH),
    (_COMMENTS + _PAJEK_SECTION, "Pajek", None),
    (r"(?:[^\n]*+\n){1,50}?[ \t]*+\*vertices[ \t]++\d[\d \t]*+\n", "Pajek", None),  # under a title
    (r"\s*dl[\s,]+(?:n|nr|nc|nm|format)\b", "a UCINET DL file", _UCINET),
    (_COMMENTS + r'(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w*)\s*\{', "a DOT file", _AS_GRAPH),
    (r"\s*nodedef>", "a GDF file", _AS_GRAPH),
    (_COMMENTS + r"LEDA\.GRAPH", "a LEDA file", _AS_GRAPH),
    (r"\s*\(tlp\s", "a Tulip file", _AS_GRAPH),
    (r"%%?MatrixMarket", "a Matrix Market file", "Read it with scipy.io.mmread, for Network."),
    (r'\s*(?:\[\s*)?\{\s*["}]|\s*\[\s*\[[^\]\n]*[,\n]|\s*\[\s*"[^"]*"\s*,', "JSON", _AS_CSV),
    (r"\s*(?:\S+\s*<-\s*)?structure\(", "R code from dput", "In R, save it with saveRDS()."),
)


def _accept(place: Place, name: str, advice: str | None) -> str:
    if advice:
        raise place.error(f"it cannot be read, as it is {name}. {advice}")
    return name


def binary_format(content: bytes, place: Place) -> str | None:
    """xlsx, SPSS, Stata, or None if it may be text. Other known formats are refused by name."""
    if re.search(r"\.##[dh]$", place.name, re.I):  # the numbers of a .##d have no signature
        return _accept(place, "a binary UCINET file", _UCINET)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_format(content, place)
    for signature, name, advice in _BINARY:
        if re.match(signature, content, re.DOTALL):
            return _accept(place, name, advice)
    return None


def _zip_format(content: bytes, place: Place) -> str:
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return "xlsx"  # the likeliest; its reader names the damage
    for pattern, name, advice in _ZIPPED:
        if any(re.fullmatch(pattern, member) for member in members):
            return _accept(place, name, advice)
    return _accept(place, f"a zip archive ({some(members, 3) or 'empty'})", _UNPACK)


def text_format(text: str, place: Place) -> str:
    """One of GRAPH_FORMATS, or text. Other known formats are refused by name."""
    for signature, name, advice in _TEXT:
        if re.match(signature, text[:100_000], re.DOTALL | re.IGNORECASE):
            return _accept(place, name, advice)
    return "text"
