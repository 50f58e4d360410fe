"""A report as A4 pages. Qt sets the text and draws the pictures, as vectors; no window or display is needed."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QGuiApplication,
    QPageSize,
    QPainter,
    QPdfWriter,
    QPen,
    QTextOption,
)
from PySide6.QtSvg import QSvgRenderer

from plastica.core.exchange.draft import printable
from plastica.core.exchange.report.blocks import Block, Figure, Heading, Paragraph, Report, Table
from plastica.core.exchange.report.canvas import FAINT, INK, MUTED, SERIES

RESOLUTION = 720
"""Ten dots to a point, so that text is measured without rounding."""
LEFT = 560
TOP = 600
WIDTH = 4890
BOTTOM = 7780
PADDING = 45
LONGEST_TEXT = 2500

Align = Qt.AlignmentFlag
_application: list[QGuiApplication] = []


@dataclass(frozen=True)
class _Piece:
    """Something that is never split between pages."""

    height: float
    draw: Callable[[float], None]
    keeps_with_next: bool = False
    repeats: "_Piece | None" = None
    """A table's headings, to be drawn again where this piece starts a page."""


def pdf_of(report: Report) -> bytes:
    if QGuiApplication.instance() is None:
        from PySide6.QtWidgets import QApplication  # a script may go on to open widgets

        platform = (
            [] if os.name == "nt" else ["-platform", "offscreen"]
        )  # on Windows, offscreen has no fonts
        _application.append(QApplication(["plastica", *platform]))
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(RESOLUTION)
    writer.setTitle(report.title)
    writer.setCreator(report.footer)
    with QPainter(writer) as painter:
        _Pages(painter, writer).write(report)
    return bytes(buffer.data().data())


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont("sans-serif")
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPixelSize(round(points * RESOLUTION / 72))
    font.setBold(bold)
    return font


class _Pages:
    def __init__(self, painter: QPainter, writer: QPdfWriter) -> None:
        self.painter = painter
        self.writer = writer
        self.figures = 0

    def write(self, report: Report) -> None:
        pieces = [
            self._text("Calculation report", _font(10), MUTED),
            self._text(report.title, _font(18, True)),
        ]
        for block, following in zip(report.blocks, [*report.blocks[1:], None], strict=True):
            pieces += self._pieces(block, isinstance(following, Table))
        pages = _paginated(pieces)
        for number, page in enumerate(pages, 1):
            if number > 1:
                self.writer.newPage()
            for top, piece in page:
                piece.draw(top)
            self._rule(BOTTOM + 130, FAINT)
            title = QFontMetricsF(_font(7.5)).elidedText(
                report.title, Qt.TextElideMode.ElideRight, WIDTH * 0.45
            )
            for text, align in (
                (f"{title} · {report.footer}", Align.AlignLeft),
                (f"Page {number} of {len(pages)}", Align.AlignRight),
            ):
                self._write(QRectF(LEFT, BOTTOM + 170, WIDTH, 200), text, _font(7.5), MUTED, align)

    def _option(self, align: Qt.AlignmentFlag) -> QTextOption:
        option = QTextOption(align)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        return option

    def _height(self, text: str, font: QFont, width: float) -> float:
        self.painter.setFont(font)
        return self.painter.boundingRect(
            QRectF(0, 0, width, 1e6), _plain(text), self._option(Align.AlignLeft)
        ).height()

    def _write(
        self, box: QRectF, text: str, font: QFont, colour: str, align: Qt.AlignmentFlag
    ) -> None:
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, _plain(text), self._option(align))

    def _rule(self, y: float, colour: str) -> None:
        self.painter.setPen(QPen(QColor(colour), 5))
        self.painter.drawLine(LEFT, round(y), LEFT + WIDTH, round(y))

    def _text(
        self,
        text: str,
        font: QFont,
        colour: str = INK,
        above: float = 30,
        keeps: bool = False,
        ruled: bool = False,
    ) -> _Piece:
        height = self._height(text, font, WIDTH)

        def draw(top: float) -> None:
            self._write(
                QRectF(LEFT, top + above, WIDTH, height + 1), text, font, colour, Align.AlignLeft
            )
            if ruled:
                self._rule(top + above + height + 15, colour)

        return _Piece(above + height + 60, draw, keeps)

    def _pieces(self, block: Block, leads_to_table: bool) -> Iterator[_Piece]:
        if isinstance(block, Heading) and block.level == 1:
            yield self._text(block.text, _font(12.5, True), SERIES[0], 200, keeps=True, ruled=True)
        elif isinstance(block, Heading):
            yield self._text(block.text, _font(9.5, True), above=100, keeps=True)
        elif isinstance(block, Paragraph):
            yield (
                self._warning(block.text)
                if block.is_warning
                else self._text(block.text, _font(8.5), keeps=leads_to_table)
            )
        elif isinstance(block, Figure):
            yield self._figure(block)
        else:
            yield from self._table(block)

    def _warning(self, text: str) -> _Piece:
        height = self._height(text, _font(8.5), WIDTH - 160)

        def draw(top: float) -> None:
            self.painter.fillRect(QRectF(LEFT, top + 30, WIDTH, height + 100), QColor("#fdf3e1"))
            self.painter.fillRect(QRectF(LEFT, top + 30, 25, height + 100), QColor(SERIES[1]))
            self._write(
                QRectF(LEFT + 100, top + 80, WIDTH - 160, height + 1),
                text,
                _font(8.5),
                INK,
                Align.AlignLeft,
            )

        return _Piece(height + 170, draw)

    def _figure(self, figure: Figure) -> _Piece:
        self.figures += 1
        height = WIDTH * figure.height / figure.width
        caption = f"Figure {self.figures}. {figure.caption}"
        below = self._height(caption, _font(8), WIDTH)

        def draw(top: float) -> None:
            self.painter.setFont(
                _font(8)
            )  # or the picture's text takes the weight of the last heading
            QSvgRenderer(QByteArray(figure.svg.encode())).render(
                self.painter, QRectF(LEFT, top + 60, WIDTH, height)
            )
            self._write(
                QRectF(LEFT, top + height + 80, WIDTH, below + 1),
                caption,
                _font(8),
                MUTED,
                Align.AlignHCenter,
            )

        return _Piece(height + below + 170, draw)

    def _table(self, table: Table) -> Iterator[_Piece]:
        widths = _column_widths(table)
        head = self._row(table, table.headings, widths, True) if table.headings else None
        yield from [_Piece(head.height, head.draw, True)] if head else []
        for index, cells in enumerate(table.rows):
            row = self._row(table, cells, widths, False)
            keeps = index < len(table.rows) - 1 and (
                len(table.rows) <= 8 or index in (0, len(table.rows) - 2)
            )
            yield _Piece(row.height + 110 * (index == len(table.rows) - 1), row.draw, keeps, head)

    def _row(
        self, table: Table, cells: Sequence[str], widths: list[float], is_head: bool
    ) -> _Piece:
        fonts = [
            _font(8, is_head or not (column or table.headings)) for column in range(len(cells))
        ]
        heights = [
            self._height(text, font, width - 2 * PADDING)
            for text, font, width in zip(cells, fonts, widths, strict=True)
        ]
        height = max(*heights, 280 if table.is_form and not is_head else 0) + 40

        def draw(top: float) -> None:
            if is_head:
                self.painter.fillRect(QRectF(LEFT, top, WIDTH, height), QColor("#eef2f6"))
            for column, text in enumerate(cells):
                box = QRectF(
                    LEFT + sum(widths[:column]) + PADDING,
                    top + 20,
                    widths[column] - 2 * PADDING,
                    height,
                )
                self._write(
                    box,
                    text,
                    fonts[column],
                    INK,
                    Align.AlignRight if column >= table.first_number else Align.AlignLeft,
                )
            self._rule(top + height, FAINT)

        return _Piece(height, draw)


def _plain(text: str) -> str:
    return printable(text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + "…")


def _column_widths(table: Table) -> list[float]:
    """Each as wide as its widest text; where they do not all fit, the widest share what the others leave."""
    plain = QFontMetricsF(_font(8))
    bold = QFontMetricsF(_font(8, True))
    wanted = [0.0] * len(table.rows[0])
    for row in (table.headings, *table.rows):
        for column, text in enumerate(row):
            if row is table.headings or not (column or table.headings):
                metrics = bold
            else:
                metrics = plain
            wanted[column] = max(
                wanted[column], metrics.horizontalAdvance(_plain(text)) + 2 * PADDING + 20
            )
    if (spare := WIDTH - sum(wanted)) >= 0:
        if table.headings:
            return [each + spare / len(wanted) for each in wanted]
        return [wanted[0], WIDTH - wanted[0]]
    left = float(WIDTH)
    for rank, column in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        wanted[column] = min(wanted[column], left / (len(wanted) - rank))
        left -= wanted[column]
    return wanted


def _paginated(pieces: list[_Piece]) -> list[list[tuple[float, _Piece]]]:
    pages: list[list[tuple[float, _Piece]]] = [[]]
    top = float(TOP)
    for index, piece in enumerate(pieces):
        end = next(
            each
            for each in range(index, len(pieces))
            if not pieces[each].keeps_with_next or each == len(pieces) - 1
        )
        together = sum(each.height for each in pieces[index : end + 1])
        if (
            pages[-1]
            and top + (together if together < (BOTTOM - TOP) * 0.75 else piece.height) > BOTTOM
        ):
            pages.append([(TOP, piece.repeats)] if piece.repeats else [])
            top = TOP + (piece.repeats.height if piece.repeats else 0)
        pages[-1].append((top, piece))
        top += piece.height
    return pages
