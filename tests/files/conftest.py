import openpyxl
import pytest


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "curve.csv"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(rows, change=None):
        book, path = openpyxl.Workbook(), tmp_path / "curve.xlsx"
        for row in rows:
            book.active.append(row)
        if change:
            change(book.active)
        book.save(path)
        return path

    return save
