"""Prints a page on A4, and finds its charts in the PDF."""

import io

from pypdf import PdfReader

MARGIN = 14 / 25.4 * 72  # in points, as all lengths here
POINTS_PER_PIXEL = 0.75
_MARK = [1, 0, 1]


def printed(page):
    """Gives the PDF's sheets. Each chart's picture lies on a magenta rectangle."""
    page.add_style_tag(content=".svg-container { background: #f0f; }")
    return PdfReader(io.BytesIO(page.pdf(format="A4", print_background=True))).pages


def charts_on(sheet):
    """Gives left, bottom, right and top of each chart on a sheet."""
    boxes, colour = [], []

    def see(operator, operands, matrix, _):
        if operator == b"rg":
            colour[:] = operands
        elif operator == b"re" and colour == _MARK:
            x, y, width, height = map(float, operands)
            left, right = sorted(matrix[0] * end + matrix[4] for end in (x, x + width))
            bottom, top = sorted(matrix[3] * end + matrix[5] for end in (y, y + height))
            boxes.append((left, bottom, right, top))
            colour.clear()

    sheet.extract_text(visitor_operand_before=see)
    return boxes
