"""Choosing the reader for a workbook by its content, whatever its name."""

from typing import TypeAlias

from autarkic_gambit.files.sources import ZIP, File
from autarkic_gambit.files.workbooks.ods import OdsWorkbook
from autarkic_gambit.files.workbooks.parts import Parts, catching_damage
from autarkic_gambit.files.workbooks.xls import XlsWorkbook
from autarkic_gambit.files.workbooks.xlsx import XlsxWorkbook

Workbook: TypeAlias = XlsxWorkbook | OdsWorkbook | XlsWorkbook


def open_workbook(file: File) -> Workbook:
    with catching_damage(file.label):
        if not file.data.startswith(ZIP):
            return XlsWorkbook(file)
        parts = Parts(file)
        if parts.has("content.xml"):
            return OdsWorkbook(file.label, parts)
        return XlsxWorkbook(file.label, parts)
