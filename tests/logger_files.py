"""Writers of other loggers' files, for the readers' tests. They share no code with the readers."""

import struct
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

MIDNIGHT_SOON = datetime(2024, 2, 29, 23, 59, 59)
HEADINGS = ["{} [{}]", "{} ({})", "{} / {}", "{}, {}", "units row", "bracketed units row"]
CLOCKS = ["s", "ms", "µs", "h:m:s", "iso", "date and time", "number", "rate"]


@dataclass
class Dialect:
    separator: str = ","
    decimal: str = "."
    thousands: str = ""
    encoding: str = "utf-8"
    line_end: str = "\n"
    heading: str = "{} [{}]"
    clock: str = "s"
    time_name: str = "time"
    title: bool = False
    trailing: bool = False
    blank_rows: bool = False
    upper: bool = False

    def number(self, value, digits=4):
        if np.isnan(value):
            return "NaN" if self.separator == " " or self.clock == "rate" else ""
        return f"{value:,.{digits}f}".translate({44: self.thousands, 46: self.decimal})

    def stamp(self, i, step):
        moment = MIDNIGHT_SOON + timedelta(seconds=i * step)
        clock = f"{moment:%H:%M:%S}{self.decimal}{moment:%f}"
        return {
            "s": [self.number(i * step)],
            "ms": [self.number(i * step * 1e3, 1)],
            "µs": [str(round(i * step * 1e6))],
            "h:m:s": [clock],
            "iso": [f"{moment:%Y-%m-%d}T{clock}"],
            "date and time": [f"{moment:%d.%m.%Y}", clock],
            "number": [str(i)],
            "rate": [],
        }[self.clock]

    def rows(self, step, columns):
        """Return the cells of a table of (name, unit, values)."""
        unit = self.clock if self.clock in ("s", "ms", "µs") else ""
        clocks = {"rate": [], "number": [("sample", "")]}.get(self.clock, [(self.time_name, unit)])
        heads = [("date", "")] * (self.clock == "date and time") + clocks
        heads += [(name, unit) for name, unit, _ in columns]
        rows = [["Brake test 3 of shaft 2"], ["Operator", "AB"], []] if self.title else []
        if self.clock == "number":
            rows.append([f"dt = {self.number(step * 1e3, 1)} ms"])
        if self.clock == "rate":
            rows.append(["Sample rate:", f"{1 / step:.0f}", "Hz"])
        if "{}" in self.heading:
            rows.append([self.heading.format(n, u) if u else n for n, u in heads])
        else:
            form = "({})" if "bracketed" in self.heading else "{}"
            rows += [[name for name, _ in heads], [form.format(u or "-") for _, u in heads]]
        rows = [[cell.upper() for cell in row] for row in rows] if self.upper else rows
        for i, values in enumerate(zip(*(values for *_, values in columns), strict=True)):
            rows += [[]] if self.blank_rows and i in (0, 3) else []
            rows.append(self.stamp(i, step) + [self.number(value) for value in values])
        return rows

    def content(self, step, columns):
        def quoted(cell):
            return f'"{cell}"' if self.separator in cell else cell

        end = (self.separator if self.trailing else "") + self.line_end
        lines = (self.separator.join(map(quoted, row)) + end for row in self.rows(step, columns))
        return "".join(lines).encode(self.encoding)


def lvm(step, columns):
    def row(*cells):
        return "\t".join(map(str, cells)).replace(".", ",") + "\r\n"

    names, units, values = zip(*columns, strict=True)
    head = row("LabVIEW Measurement", "") + row("***End_of_Header***") + row("Channels", len(names))
    head += row("Y_Unit_Label", *units) + row("Delta_X", *[step] * len(names))
    head += row("***End_of_Header***") + row("X_Value", *names, "Comment")
    return (head + "".join(row("", *cells) for cells in zip(*values, strict=True))).encode()


def catman(step, columns, storage=0):
    def text(words, length="h"):
        return struct.pack(f"<{length}", len(words)) + words.encode("cp1250")

    columns = [("Time  1 - default", "s", step * np.arange(len(columns[0][2]))), *columns]
    head = text("") * 33 + struct.pack("<hi", len(columns), 0) + bytes(4 * len(columns) + 4)
    data = b""
    for n, (name, unit, values) in enumerate(columns):
        head += struct.pack("<hi", n, len(values)) + text(name) + text(unit) + text("")
        head += struct.pack("<hhdidd124xB7x", 0, 8, 45000.5, 148, 0, step * 1e3, storage)
        head += bytes(5) + text("") + text("", "i")
        data += np.asarray(values, ("<f8", "<f4")[storage]).tobytes()
    return struct.pack("<hi", 5012, 6 + len(head)) + head + data


def windaq(step, columns):
    names = b"".join(name.encode() + b"\0" for name, _, _ in columns)
    head, words = bytearray(1156), []
    for i, (_, unit, values) in enumerate(columns):
        slope = np.abs(values).max() / 8000
        struct.pack_into("<dd6s", head, 110 + 36 * i + 8, slope, 0, unit.encode())
        words.append(np.round(4 * np.asarray(values) / slope))
    data = np.transpose(words).astype("<i2").tobytes()
    struct.pack_into("<HHBBHIIH", head, 0, len(columns), 0, 110, 36, 1156, len(data), 0, len(names))
    struct.pack_into("<d", head, 28, step)
    struct.pack_into("<H", head, 100, 2)
    return bytes(head) + data + names


def workbook(path, *sheets):
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def old_workbook(path, *sheets):
    import xlwt

    book, timed = xlwt.Workbook(), xlwt.easyxf(num_format_str="hh:mm:ss.000")
    for number, rows in enumerate(sheets, 1):
        sheet = book.add_sheet(f"Sheet{number}")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, timedelta):
                    sheet.write(r, c, cell / timedelta(days=1), timed)
                elif cell == "#N/A":
                    sheet.row(r).set_cell_error(c, 0x2A)
                elif cell is not None:
                    sheet.write(r, c, cell)
    book.save(path)
    return path
