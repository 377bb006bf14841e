"""Small files of each kind: what they mean, what is said about them, and what is refused."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pytest
import xlwt

import comove as cm
from comove.io import _limits


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return cm.io.read_file(io.BytesIO(data), **options)


def workbook(**sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("labels", "first", "frequency"),
    [
        ("2019M11|2019M12|2020M01", "2019-11", "M"),
        ("201911|201912|202001", "2019-11", "M"),
        ("Nov-19|Dec-19|Jan-20", "2019-11", "M"),
        ("März 2019|April 2019|Mai 2019", "2019-03", "M"),
        ("juil. 2019|août 2019|sept. 2019", "2019-07", "M"),
        ("noviembre de 2019|diciembre de 2019|enero de 2020", "2019-11", "M"),
        ("mag 2019|giu 2019|lug 2019", "2019-05", "M"),
        ("2019 Nov|Dec|2020 Jan", "2019-11", "M"),
        ("1/31/2019|2/28/2019|3/31/2019", "2019-01", "M"),
        ("43466|43497|43525", "2019-01", "M"),
        ("2019-Q3|2019-Q4|2020-Q1", "2019Q3", "Q-DEC"),
        ("T3 2019|T4 2019|T1 2020", "2019Q3", "Q-DEC"),
        ("3. Quartal 2019|4. Quartal 2019|1. Quartal 2020", "2019Q3", "Q-DEC"),
        ("2019-07-01|2019-10-01|2020-01-01", "2019Q3", "Q-DEC"),
        ("2019.5|2019.75|2020", "2019Q3", "Q-DEC"),
        ("2017|2018|2019", "2017", "Y-DEC"),
        ("2017-12-31|2018-12-31|2019-12-31", "2017", "Y-DEC"),
        ("2020-W52|2020-W53|2021-W01", "2020-12-21/2020-12-27", "W-SUN"),
        ("2020-01-03|2020-01-10|2020-01-17", "2019-12-28/2020-01-03", "W-FRI"),
        ("28.02.2020|29.02.2020|01.03.2020", "2020-02-28", "D"),
        ("2020-01-02|2020-01-03|2020-01-06", "2020-01-02", "D"),
    ],
)
def test_spellings_of_dates(labels, first, frequency):
    rows = [f"{label};{i}" for i, label in enumerate(labels.split("|"), 7)]
    y = read("\n".join(["date;y", *rows])).frame["y"]
    assert (str(y.index[0]), y.index.freqstr, y.tolist()) == (first, frequency, [7, 8, 9])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1.234.567", 1234567),
        ("−2,5", -2.5),
        ("(2.5)", -2.5),
        ("2.5e3", 2500),
        ("$2.50", 2.5),
        ("2.5 p", 2.5),
        ("２．５", 2.5),
    ],
)
def test_spellings_of_numbers(cell, value):
    assert read(f"year;y\n2019;{cell}\n2020;1\n").frame["y"].tolist() == [value, 1]


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("year;y\n2019;1.234\n2020;5.678", {"decimal": ","}, 1234),
        ("d,y\n01/01/2019,4\n01/02/2019,5\n01/03/2019,6", {"date_order": "dmy"}, 4),
        ("d,y\n2019-01,4\n2019-02,k.W.\n2019-03,6", {"missing": "k.W."}, 4),
    ],
)
def test_doubt_names_the_option_that_settles_it(text, options, value):
    with pytest.raises(cm.InputError, match=f"--{next(iter(options)).replace('_', '-')}"):
        read(text)
    assert read(text, **options).frame.iloc[0, 0] == value


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("a,b\n1,2\n3,4", "no dates"),
        ("d,y\n2019-01,1\n2019-O2,2\n2019-03,3\n2019-04,4", "line 3.*2019-O2"),
        ("d,y\n2019-01,1\n2019-02,2\n2019-03,3\n2019-13,4", "line 5"),
        ("d,y\n2019-01,1\n,2\n2019-03,3", "line 3.*no date"),
        ("d,y\n2019-01,1\n2019-02,2\n2091-03,3", "jump from 2019-02 to 2091-03"),
        ("d,y\n2019-01,1\n2019-02,2,5\n2019-03,3", "no heading"),
        ("d,y\n2019-01,1\n2019-02,2k\n2019-03,3", "'2k'"),
        ("d,y\n2019-01,1\n2019-02,inf\n2019-03,3", "'inf'"),
        ('d,y\n2019-01,"1\n2019-02,2\n2019-03,3', "quote"),
        ("d,y\n2019H1,1\n2019H2,2\n2020H1,3", "half-yearly"),
        ("d,y\n2019-01-01 08:00,1\n2019-01-01 09:00,2", "by day first"),
        ("date,a,,date,b\n2019-01,1,,2018-01,3\n2019-02,2,,2018-02,4", "two tables"),
        ("<html><body>Not found</body></html>", "web page"),
        ('{"id": ["time"]}', "JSON-stat"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
        (b"PK\x03\x04cut short", "damaged"),
        (gzip.compress(b"year,y\n2019,1\n2020,2", mtime=0)[:-9], "damaged"),
    ],
)
def test_refusals(content, words, caplog):
    with pytest.raises(cm.InputError, match=words):
        read(content)
    assert not caplog.records


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Sales\nyear,y\n2019,1\n2020,2\nSource: us", "2 lines of titles"),
        ("year,y\n2019,1\n2020,2\nTotal,3", "'Total'"),
        ("year,y,who\n2019,1,Ann\n2020,2,Bo", "'who'"),
        ("date,year,y\n2019-11,2019,1\n2019-12,2019,2\n2020-01,2020,3", "'year'"),
        ("name,year,y\nA,2018,1\na,2019,2\nA,2020,3\nB,2018,4\nB,2019,5", "'A' and 'a'"),
        ("name,year,y\nA,2019,1\nA,2020,3\nB,2019,4\nB,2020,5\nTotal,,13", "'Total'"),
        ("year,y,z\n2019,1,\n2020,2,", "'z'"),
        ("year,y,y\n2019,1,3\n2020,2,4", "'y (2)'"),
        ("2019,1\n2020,2\n2021,3", "no headings"),
        ("year,y\n2018,1\n2019,-999\n2020,2", "-999"),
        ("year,y\n2019,1%\n2020,2%", "'%'"),
    ],
)
def test_notices(text, words):
    assert words in " ".join(read(text).notices)


def test_a_market_holiday_is_no_gap_unless_asked():
    text = "d,y\n" + "".join(f"2020-01-{day},{day}\n" for day in (16, 17, 21, 22, 23, 24, 27))
    assert read(text).frame["y"].tolist() == [16, 17, 21, 22, 23, 24, 27]
    assert read(text, frequency="weekdays").frame["y"].isna().sum() == 1
    assert read(text, frequency="daily").frame["y"].isna().sum() == 5


def test_series_are_chosen_before_their_values_are_judged():
    text = "year,a,b,c\n2018,1,2,3\n2019,4,5,6\n2020,7,oops,9"
    assert read(text, series=["c", "a"]).frame.iloc[-1].to_dict() == {"c": 9, "a": 7}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_usual_encodings_need_no_option(encoding):
    reading = read("year,Öl €\n2019,1\n2020,2".encode(encoding))
    assert list(reading.frame) == ["Öl €"]
    assert bool(reading.notices) == (encoding == "cp1252")


def test_other_encodings_need_the_option_that_is_named():
    text = "year,Нефть\n2019,1\n2020,2"
    assert "--encoding" in read(text.encode("cp1251")).notices[0]
    with pytest.raises(cm.InputError, match="--encoding"):
        read(text.encode("utf-16-le"))
    with pytest.raises(cm.InputError, match="not utf-8 text"):
        read(text.encode("cp1251"), encoding="utf-8")
    for encoding in ("cp1251", "utf-16-le"):
        assert list(read(text.encode(encoding), encoding=encoding).frame) == ["Нефть"]


def test_an_accent_has_one_spelling():
    text = "name,year,y\n\u00e9,2018,1\ne\u0301,2019,2\nb,2018,3\nb,2019,4"
    assert read(text).frame["é"].tolist() == [1, 2]


def test_a_quarterly_series_as_r_prints_it():
    y = read("     Qtr1 Qtr2 Qtr3 Qtr4\n1960 1.5 2 3 4\n1961 5 6 7 8").frame.iloc[:, 0]
    assert (str(y.index[0]), y.tolist()) == ("1960Q1", [1.5, 2, 3, 4, 5, 6, 7, 8])


def test_a_heading_alone_does_not_make_or_unmake_a_series():
    text = "table code,date,data,date,time\n" + "".join(
        f"42,2019-0{i},{i}.5,2019-0{i},{i % 2}.25\n" for i in range(1, 6)
    )
    assert list(read(text).frame) == ["data", "time"]


def test_packed_and_old_files():
    assert read(gzip.compress(b"year,y\n2019,1\n2020,2", mtime=0)).frame["y"].tolist() == [1, 2]
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    sheet.write(0, 1, "y")
    for month in (1, 2, 3):
        sheet.write(month, 0, datetime.date(2019, month, 1), xlwt.easyxf(num_format_str="D-MMM-YY"))
        sheet.write(month, 1, month / 8)
    book.save(file)
    y = read(file.getvalue()).frame["y"]
    assert (str(y.index[0]), y.tolist()) == ("2019-01", [0.125, 0.25, 0.375])


def test_sheets():
    first, second = ([["year", "y"], [2019, x], [2020, 0.5]] for x in (1, 2))
    assert read(workbook(Notes=[["About"]], A=first)).frame.iloc[0, 0] == 1
    with pytest.raises(cm.InputError, match=r"'A', 'B'.*--sheet"):
        read(workbook(A=first, B=second))
    assert read(workbook(A=first, B=second), sheet="B").frame.iloc[0, 0] == 2
    with pytest.raises(cm.InputError, match=r"B4.*formula"):
        read(workbook(A=[*first, [2021, "=B2+1"]]))


def test_a_workbook_is_refused_by_its_unpacked_size():
    file = io.BytesIO(workbook(A=[["year", "y"], [2019, 1], [2020, 2]]))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as member,
    ):
        for _ in range(_limits.UNPACKED_BYTES // 10**7 + 1):
            member.write(b" " * 10**7)
    with pytest.raises(cm.InputError, match="when unpacked"):
        read(file.getvalue())


@pytest.mark.parametrize("limit", ["BYTES", "CELLS", "LINES", "SERIES", "VALUES"])
def test_each_limit_refuses(limit, monkeypatch):
    monkeypatch.setattr(_limits, limit, 2)
    with pytest.raises(cm.InputError, match="too large, with more than 2 "):
        read("year,a,b,c\n2018,1,2,3\n2019,1,2,3\n2020,1,2,3\n")
