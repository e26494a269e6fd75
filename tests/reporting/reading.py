"""Opens a report with libraries that did not write it."""

import re
from functools import partial
from html import unescape

import docx
import pandas as pd
import pypdf

read_excel = partial(pd.read_excel, engine="openpyxl")


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def text_of(path):
    """All its words. Those of a page are the ones that are there before its script runs."""
    if path.suffix == ".pdf":
        return " ".join(pages_of(path))
    if path.suffix == ".docx":
        body = docx.Document(path).element.body
        paragraphs = ("".join(p.xpath(".//w:t/text()")) for p in body.xpath(".//w:p"))
        return " ".join(" ".join(paragraphs).split())
    if path.suffix == ".xlsx":
        sheets = read_excel(path, sheet_name=None)
        return " ".join(f"{name} {sheet.to_csv()}" for name, sheet in sheets.items())
    markup = re.sub("<(script|style).*?</\\1>", "", path.read_text("utf-8"), flags=re.DOTALL)
    return " ".join(unescape(re.sub("<[^>]*>", " ", markup)).split())
