"""Signatures of file types that fkss cannot read, so that an error can name the type and say how to convert it."""

import re

_AS_TABLE = "save it as .xlsx or CSV"
_AS_POINTS = "export its points as GeoJSON or CSV, with QGIS or ogr2ogr"
_AS_PAIRS = "write it as a table of pairs"
_SHAPEFILE = f"a shapefile; {_AS_POINTS}"

# Zip-based file types, each keyed by a pattern for the name of a file inside the archive.
ZIPPED_KINDS = {
    r"xl/workbook\.bin": f"a binary Excel workbook (.xlsb); {_AS_TABLE}",
    r"word/document\.xml": "a Word document; copy its table into a spreadsheet",
    r"ppt/presentation\.xml": "a PowerPoint presentation; copy its table into a spreadsheet",
    r"content\.xml": f"an OpenDocument file, such as .ods; {_AS_TABLE}",
    r"Index/Document\.iwa": "an Apple Numbers file; export it as .xlsx or CSV",
    r".*\.shp": _SHAPEFILE,
    r"doc\.kml": f"a KMZ file; {_AS_POINTS}",
    r".*\.npy": "a NumPy or SciPy archive (.npz); load it, and call fkss.Instance.from_matrix",
}
_BINARY_KINDS = {
    rb"\xd0\xcf\x11\xe0": f"an old or encrypted Excel file; {_AS_TABLE}",
    rb"%PDF-": "a PDF document; get its table as .xlsx or CSV",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP": "an image; get its data as .xlsx or CSV",
    rb"7z\xbc\xaf": "a 7z archive; unpack it first",
    rb"Rar!\x1a": "a RAR archive; unpack it first",
    rb"\x28\xb5\x2f\xfd": "Zstandard data; unpack it first, with zstd -d",
    rb"\x04\x22\x4d\x18": "LZ4 data; unpack it first, with lz4 -d",
    rb"\x1f\x9d": "a .Z file; unpack it first, with gunzip",
    rb".{257}ustar(\0| +\0)": "a tar archive; unpack it first, with tar -xf",
    rb"SQLite format 3\0.{52}GP": f"a GeoPackage; {_AS_POINTS}",
    rb"SQLite format 3\0": "an SQLite database; export a table as CSV",
    rb"\0\x01\0\0Standard (Jet|ACE)": "an Access database; export a table as CSV",
    rb"\0\0\x27\x0a": _SHAPEFILE,
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f]...\0": "a dBASE table (.dbf), as a shapefile has; save it as CSV",
    rb"MATLAB [0-9.]+ MAT-file": "a MATLAB file; load it with scipy.io.loadmat, and call fkss.Instance.from_matrix",
    rb"\x89HDF": "an HDF5 file; load it in Python, and give fkss.read a data frame",
    rb"\x93NUMPY": "a NumPy array (.npy); load it, and call fkss.Instance.from_matrix",
    rb"\x80[\x02-\x05]": "a Python pickle; load it yourself if you trust it, and give fkss.read a data frame",
    rb"ARROW1\0|FEA1.{,8}\0": "an Arrow or Feather file; save it as Parquet or CSV",
    rb"(RD[XA][23]\n)?X\n\0\0\0[\x02\x03]": "R data (.rds or .RData); save it with write.csv",
    rb"\$FL[23]": "an SPSS file; save it as CSV",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": "a Stata file; save it as CSV",
    rb"\0{12}\xc2\xea\x81\x60": "a SAS data set; export it as CSV",
    rb"[0-9]+\n(c[^\n]*\n)*p (edge|col) .*\0": "a binary DIMACS graph (.b); convert it to the text form",
}
_XML = r"(<\?xml.*?\?>.*?)?"
_TEXT_KINDS = {
    r"version https://git-lfs": "a Git LFS pointer, and not the data; fetch that with git lfs pull",
    rf"{_XML}<(!DOCTYPE html|html[\s>]|table[\s>].*<tr)": "a web page; download the raw data, or save its table as CSV",
    rf"{_XML}<kml[\s>]": f"a KML file; {_AS_POINTS}",
    rf"{_XML}<gpx[\s>]": f"a GPX file; {_AS_POINTS}",
    rf"{_XML}<(graphml|gexf)[\s>]": f"a GraphML or GEXF graph; {_AS_PAIRS}",
    rf"{_XML}<Workbook\s": f"an Excel 2003 XML file; {_AS_TABLE}",
    r"<\?xml\s": "an XML file; convert it to CSV",
    r"\{\\rtf": "an RTF document; save it as plain text or CSV",
    r'\{\s*"type"\s*:\s*"Topology"': f"TopoJSON; {_AS_POINTS}",
    r'\{\s*"cells"\s*:\s*\[\s*\{': "a Jupyter notebook; save its data as CSV",
    r"(c[^\n]*\n\s*)*p\s+w?cnf\s": f"a SAT formula in DIMACS form; {_AS_PAIRS} of a clause and a variable",
    r"(c[^\n]*\n\s*)*p\s+(ds|td|tw|cep|sp|max|min|asn)\s+[0-9]+\s+[0-9]": (
        "a PACE or DIMACS graph for another problem; write it as 'p edge N M' with an 'e U V' line for each edge"
    ),
    r"\*(Network|Vertices)\s": f"a Pajek network; {_AS_PAIRS}",
    r'(Creator "[^\n]*\s*)?graph\s*\[\s*\w+\s': f"a GML graph; {_AS_PAIRS}",
    r"(\*[^\n]*\n)*NAME\s.*?\nROWS\s*\n": "an MPS model, which fkss only writes; give the data that it came from",
    r"(%[^\n]*\n\s*)*@relation\s": "an ARFF file; save it as CSV",
}
_HEAD = 4000


def binary_kind(data: bytes) -> str | None:
    """Recognise a binary file type that fkss cannot read, and return its description for an error message.

    The description includes advice, as in "a 7z archive; unpack it first". Return None if `data` matches no such type.
    """
    return next((kind for mark, kind in _BINARY_KINDS.items() if re.match(mark, data[:_HEAD], re.DOTALL)), None)


def text_kind(text: str) -> str | None:
    """Recognise a text file type that fkss cannot read, and return its description for an error message.

    The description includes advice, as in "an XML file; convert it to CSV". Return None if `text` matches no such type.
    """
    head = re.sub(r"\n\s+", "\n", text[:_HEAD].lstrip())  # with no blank lines left, the patterns cannot backtrack
    return next((kind for mark, kind in _TEXT_KINDS.items() if re.match(mark, head, re.DOTALL | re.IGNORECASE)), None)
