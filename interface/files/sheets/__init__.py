"""Read a CSV file or a workbook as rows of cells, whatever its subject.

Start with `reader.py`. The caller says only which headings it knows, by a function that counts
them in a row. That settles the delimiter, and tells the headings from the titles above them:

    def count_headings(row):
        return sum(str(cell).lower() in ("x", "y") for cell in row.cells)

    sheets = read_sheets(read_bytes(path, MOST_MEGABYTES), count_headings)
    sheet = next(sheet for sheet in sheets if not sheet.is_hidden)
    start = sheet.header_index(count_headings)  # None if no row has a known heading
    header, *rows = sheet.rows[start:]
    sheet.check_widths(header, rows)
    notation = sheet.notation(rows)
    first_column = [notation.number(row.cell(0)) for row in rows]
"""
