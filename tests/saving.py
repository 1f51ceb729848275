"""Tables as other programs save them."""

import io
import zipfile

import openpyxl
import pyarrow as pa
import xlwt
from odf import opendocument, table, text
from pyarrow import parquet


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def xls(**sheets):
    book, out = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if cell is not None:
                    sheet.write(down, across, cell)
    book.save(out)
    return out.getvalue()


def ods(**sheets):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                if isinstance(value, str):
                    cell = table.TableCell(valuetype="string")
                    for paragraph in value.split("\n"):
                        cell.addElement(text.P(text=paragraph))
                else:
                    cell = (
                        table.TableCell()
                        if value is None
                        else table.TableCell(valuetype="float", value=value)
                    )
                line.addElement(cell)
    book.write(out)
    return out.getvalue()


def arrow(columns, form="parquet", metadata=None):
    data, out = pa.table(columns, metadata=metadata), io.BytesIO()
    if form == "parquet":
        parquet.write_table(data, out)
    else:
        with {"file": pa.ipc.new_file, "stream": pa.ipc.new_stream}[form](out, data.schema) as writer:
            writer.write_table(data, 2)
    return out.getvalue()


def archive(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()
