"""Files whose first reading is wrong: the reader finds the right one, or says what to set."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import comove as cm
from support import agency_file

NAN = np.nan


def read(text, **options):
    """Read a table whose lines are separated by bars."""
    data = text.replace("|", "\n").encode() if isinstance(text, str) else text
    return cm.io.read_file(io.BytesIO(data), **options)


def dated(labels, head="Date", **options):
    """Return the periods that a column of labels gets, in the file's order."""
    rows = [f"{label};{i}.5" for i, label in enumerate(labels.split("|"))]
    y = read("|".join([f"{head};y", *rows]), **options).frame["y"]
    assert y.notna().all()
    return " ".join(str(period).rpartition("/")[2] for period in y.sort_values().index)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("head", "labels", "periods"),
    [
        ("Year;Month", "2019-20;Nov|;Dec|;Jan|;Feb", "2019-11 2019-12 2020-01 2020-02"),
        ("Year;Month", "FY19/20;11|FY19/20;12|FY19/20;1", "2019-11 2019-12 2020-01"),
        ("Year;Month", "2019/2020;Feb|2019/2020;Jan|2019/2020;Dec", "2020-02 2020-01 2019-12"),
        ("Year ended 31 March;Month", "2020;Dec|2020;Jan|2020;Feb", "2019-12 2020-01 2020-02"),
        ("Year ending June;Quarter", "2020;1|2020;2|2020;3", "2019Q3 2019Q4 2020Q1"),
        ("Year;Quarter", "2019-20;Jul-Sep|2019-20;Oct-Dec|2019-20;Jan-Mar", "2019Q3 2019Q4 2020Q1"),
        ("Month", "Nov 2019-20|Dec 2019-20|Jan 2019-20", "2019-11 2019-12 2020-01"),
        ("Year;Month", "2011-12;Nov|2011-12;Dec|2011-12;Jan", "2011-11 2011-12 2012-01"),
        (
            "Period",
            "Jul-Aug 2019|Sep-Oct 2019|Nov-Dec 2019|Jan-Feb 2020",
            "2019-07 2019-09 2019-11 2020-01",
        ),
        ("Okres", "III 2019|IV 2019|V 2019|VI 2019", "2019-03 2019-04 2019-05 2019-06"),
        ("Tid", "2019K3|2019K4|2020K1", "2019Q3 2019Q4 2020Q1"),
        ("Year", "2009-10|2010-11|2011-12", "2009 2010 2011"),
        ("Month", "2019.9|2019.1|2019.11", "2019-09 2019-10 2019-11"),
        ("Month", "2019,09|2019,1|2019,11", "2019-09 2019-10 2019-11"),
        ("Month", "2019.1|2019.11|2019.12|2020.01", "2019-10 2019-11 2019-12 2020-01"),
        ("Month", "2019.11|2019.12|2020.1|2020.2", "2019-11 2019-12 2020-01 2020-02"),
        ("Data", "wrzesień 2019|październik 2019|listopad 2019", "2019-09 2019-10 2019-11"),
        ("Datum", "rujan 2019.|listopad 2019.|studeni 2019.", "2019-09 2019-10 2019-11"),
        ("Дата", "май 2019 г.|июнь 2019 г.|июль 2019 г.", "2019-05 2019-06 2019-07"),
        ("Mês", "set/19|out/19|nov/19|dez/19", "2019-09 2019-10 2019-11 2019-12"),
        ("年月", "2019年11月|2019年12月|2020年1月", "2019-11 2019-12 2020-01"),
        ("Date", "2019년 3분기|2019년 4분기|2020년 1분기", "2019Q3 2019Q4 2020Q1"),
        ("Jaar;Maand", "2019;11|2019;12|2020;1", "2019-11 2019-12 2020-01"),
        ("Periods", "2019KW03|2019KW04|2020KW01", "2019Q3 2019Q4 2020Q1"),
        ("Woche", "2020KW03|2020KW04|2020KW05", "2020-01-19 2020-01-26 2020-02-02"),
        ("Date", "2020-09-26|2021-01-02|2021-04-03|2021-07-03", "2020Q3 2020Q4 2021Q1 2021Q2"),
        ("Date", "2021-01-02|2021-04-03|2021-07-03", "2020Q4 2021Q1 2021Q2"),
        ("Quarter starting", "2019-12-29|2020-03-29|2020-06-28", "2020Q1 2020Q2 2020Q3"),
        ("Date", "2019-12-28|2021-01-02|2022-01-01|2022-12-31", "2019 2020 2021 2022"),
        ("Date", "2021-01-30|2021-02-27|2021-04-03|2021-05-01", "2021-01 2021-02 2021-03 2021-04"),
        ("Date", "2021-01-01|2021-02-05|2021-03-05|2021-04-02", "2021-01 2021-02 2021-03 2021-04"),
        ("Date", "2021-01-29|2021-02-26|2021-03-26|2021-04-30", "2021-01 2021-02 2021-03 2021-04"),
        ("Date", "2021-01-04|2021-02-01|2021-03-01|2021-04-27", "2021-01 2021-02 2021-03 2021-04"),
        (
            "Paid",
            "2021-12-10|2021-12-27|2022-01-07|2022-01-21|2022-02-04|2022-02-18",
            "2021-12-10 2021-12-24 2022-01-07 2022-01-21 2022-02-04 2022-02-18",
        ),
        ("Year", "2000|2005|2010|2015", "2000 2005 2010 2015"),
        (
            "Time",
            "2020-12-31T15:00Z|2021-01-31T15:00Z|2021-02-28T15:00Z",
            "2021-01 2021-02 2021-03",
        ),
        ("Time", "2021-03-01 00:00|2021-03-31 23:00|2021-04-30 23:00", "2021-03 2021-04 2021-05"),
        ("Time", "2021-01-31 23:00|2021-02-28 23:00|2021-03-31 23:00", "2021-01 2021-02 2021-03"),
        (
            "Time",
            "2021-01-31T23:59Z|2021-02-28T23:59Z|2021-03-31T23:59Z",
            "2021-01 2021-02 2021-03",
        ),
        # The close of trading in New York is nobody's midnight.
        ("Time", "2021-03-12T21:00Z|2021-03-15T20:00Z", "2021-03-12 2021-03-15"),
    ],
)
def test_the_periods_of_labels(head, labels, periods):
    assert dated(labels, head) == periods


@pytest.mark.parametrize(
    ("labels", "words", "options", "periods"),
    [
        (
            "FY2020 Nov|FY2020 Dec|FY2020 Jan",
            "line 4.*runs backwards.*--fiscal-year",
            {"fiscal_year": "ending-june"},
            "2019-11 2019-12 2020-01",
        ),
        (
            "2019-20 Q3|2019-20 Q4|2020-21 Q1",
            "whose start is not shown.*--fiscal-year",
            {"fiscal_year": "starting-april"},
            "2019Q4 2020Q1 2020Q2",
        ),
    ],
)
def test_a_doubtful_fiscal_year_is_asked_for(labels, words, options, periods):
    with pytest.raises(cm.InputError, match=words):
        dated(labels)
    assert dated(labels, **options) == periods


@pytest.mark.parametrize(
    "text",
    [
        "Perioden;y|2019KW03;1|2019KW04;2|2019JJ00;9|2020KW01;3",
        "series_id,year,period,value|y,2019,Q03,1|y,2019,Q04,2|y,2019,Q05,9|y,2020,Q01,3",
    ],
)
def test_an_offices_code_for_the_whole_year(text):
    assert read(text).frame["y"].rename(str).to_dict() == {"2019Q3": 1, "2019Q4": 2, "2020Q1": 3}
    assert read(text, frequency="annual").frame["y"].tolist() == [9]


def test_a_time_zone_can_be_given():
    text = "t,y|2021-05-11T15:00Z,1|2021-05-12T15:00Z,2"
    assert "--timezone" in " ".join(read(text).notices)
    assert str(read(text).frame.index[0]) == "2021-05-11"
    assert str(read(text, timezone="Asia/Tokyo").frame.index[0]) == "2021-05-12"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("d,y|2019-10,1|2019-11,2|2019-12,3|2019-01,4|2020-02,5", "line 5.*runs backwards"),
        ("Year,Jan,Feb,Mxr,Apr,May|2019,1,2,3,4,5|2020,1,2,3,4,5", "like months.*'Mxr'"),
        ("Year,J,F,M,A,M,J,J,A,S,O,N,D|2019" + ",1.5" * 12 + "|2020" + ",2.5" * 12, "like months"),
        ("w,y|2021-W51,1|2021-W52,2|2021-W53,3|2022-W01,4", "only 52 ISO weeks.*date"),
        ("year,week,y|2021,51,1|2021,52,2|2021,53,3", "only 52 ISO weeks"),
        ("d,y|2019-01,1|2019-03,2|2019-05,3|2019-08,4|2019-10,5", "two months apart, but not"),
        ("a,2018,2019,2020,2021|x,1,2,3,4|a,2010,2011,2012,2013|y,1,2,3,4", "two tables"),
        ("y,Sold,z,Paid|1.5,2019-01,2.5,2019-03|1.5,2019-02,2.5,2019-04", "--date-column"),
        ("d,y|2019-01,95.3|2019-02,96.1B|2019-03,97.0", "'96.1B'.*far from"),
    ],
)
def test_a_result_that_cannot_be_right_is_refused(text, words):
    with pytest.raises(cm.InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "options",
    [{"fiscal_year": "june"}, {"timezone": "Mars"}, {"aggregate": "max"}, {"by": "y"}],
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(cm.InputError, match=f"^(Unknown )?{next(iter(options))} "):
        read("year,y|2019,1|2020,2", **options)


def test_one_block_is_read_on_its_own_dates():
    text = "Sold,y,Paid,z|2019-01,1,2019-03,4|2019-02,2,2019-04,5|2019-03,3,,"
    assert read(text, date_column="Paid").frame.rename(str).to_dict() == {
        "z": {"2019-03": 4, "2019-04": 5}
    }
    assert list(read(text, date_column="Sold", series=["y", "z"]).frame) == ["y", "z"]


@pytest.mark.parametrize("head", ["Released", "Quarter", "Fiscal year"])
def test_dates_that_only_describe_a_row_make_no_second_table(head):
    months = pd.period_range("2019-01", periods=12, freq="M")
    other = {
        "Released": (months + 2).strftime("%Y-%m-%d"),
        "Quarter": months.asfreq("Q"),
        "Fiscal year": (months + 6).strftime("FY%Y"),
    }[head]
    rows = [f"{month},1.5,{label},2.5" for month, label in zip(months, other, strict=True)]
    assert read("|".join([f"Month,y,{head},z", *rows])).frame.shape == (12, 2)


def test_a_table_of_years_may_have_only_some_months():
    y = read("Year,Mar,Jun,Sep,Dec,Total|2019,1,2,3,4,10|2020,5,6,7,8,26").frame["value"]
    assert (str(y.index[0]), y.tolist()) == ("2019Q1", [1, 2, 3, 4, 5, 6, 7, 8])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("833|1.2K|3.4M|1.1B", [833, 1200, 3.4e6, 1.1e9]),
        ("14,6k|1,5 Mio.", [14600, 1.5e6]),
        ("$1.5bn|($0.5bn)", [1.5e9, -0.5e9]),
        ("<1|0|< 0.5|7", [0.5, 0, 0.25, 7]),
        ("1|*****|-----|4", [1, NAN, NAN, 4]),
    ],
)
def test_shorthand_for_numbers_is_read_with_a_notice(cells, values):
    reading = read(
        "|".join(["year;y", *(f"{2001 + i};{c}" for i, c in enumerate(cells.split("|")))])
    )
    np.testing.assert_array_equal(reading.frame["y"], values)
    assert reading.notices


@pytest.mark.parametrize("names", [("5K", "10K"), ("<25", "25+")])
def test_a_name_that_looks_like_shorthand_stays_a_name(names):
    rows = [f"{name},{year},1.5" for name in names for year in range(2001, 2006)]
    assert tuple(read("|".join(["kind,year,y", *rows])).frame) == names


@pytest.mark.parametrize(
    ("footer", "options", "value"),
    [
        ("© Statistisches Bundesamt (Destatis), 2024", {}, 0),
        ("© Statistisches Bundesamt (Destatis), 2024", {"missing": "-"}, NAN),
        ("Our own figures", {}, NAN),
        ("Our own figures", {"zero": "-"}, 0),
    ],
)
def test_a_dash_is_zero_where_the_office_or_the_user_says_so(footer, options, value):
    frame = read(f";;y|2023;Januar;5|2023;Februar;-|2023;März;7|{footer}", **options).frame
    np.testing.assert_array_equal(frame["y"], [5, value, 7])


SALES = (
    "Order no,Date,Shop,Amount|7,2024-03-29 09:10,A,1|9,2024-03-29 11:30,B,2|"
    "12,2024-03-29 11:30,B,3|13,2024-03-31 10:00,A,4|17,2024-04-01 10:00,B,8"
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"aggregate": "sum"}, {"Amount": [6, 0, 4, 8]}),
        ({"aggregate": "mean"}, {"Amount": [2, NAN, 4, 8]}),
        ({"aggregate": "sum", "frequency": "monthly"}, {"Amount": [10, 8]}),
        ({"aggregate": "sum", "frequency": "weekly"}, {"Amount": [10, 8]}),
        ({"aggregate": "sum", "by": "Shop"}, {"A": [1, 0, 4, NAN], "B": [5, 0, 0, 8]}),
    ],
)
def test_a_list_of_sales_is_combined_on_request(options, expected):
    with pytest.raises(cm.InputError, match="--aggregate sum"):
        read(SALES)
    np.testing.assert_equal(read(SALES, **options).frame.to_dict("list"), expected)


def test_totals_keep_series_apart_and_closed_days_missing():
    days = [day for day in pd.date_range("2024-01-01", "2024-02-29") if day.day_of_week < 6]
    text = "|".join(["d,shop,y", *(f"{day.date()},{shop},1" for shop in "AB" for day in days)])
    monthly = read(text, aggregate="sum", frequency="monthly").frame
    assert monthly.to_dict("list") == {"A": [27, 25], "B": [27, 25]}
    for frame in (read(text).frame, read(text, aggregate="sum").frame):
        assert list(frame["A"].isna()) == list(frame.index.day_of_week == 6)


def test_a_workbooks_formats_print_ranges_and_contents_are_no_data():
    book = openpyxl.Workbook()
    contents, sheet = book.active, book.create_sheet("Data")
    for row in (["Series", "First", "Count"], ["y", "2019-01", 3], ["z", "2019-01", 3]):
        contents.append(row)
    sheet.append(["Month", "y"])
    for month in (1, 2, 3):
        sheet.append([datetime.date(2019, month, 1), month / 2])
    for row in (*range(1, 700), 1_048_576):
        sheet.cell(row, 16_384).number_format = "0.00"
    sheet.print_title_rows = "1:1"
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(book))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"'Data'!\$1:\$1", b"#N/A", old.read(name)))
    assert b"#N/A" in file.getvalue()
    assert read(file.getvalue()).frame["y"].tolist() == [0.5, 1, 1.5]


@pytest.mark.parametrize(
    ("name", "options", "span", "cell"),
    [
        ("61111-0002.csv", {}, ("1991-01", "2021-06"), ("1991-03", 2, 0)),
        ("61111-0002_de.csv", {}, ("2023-01", "2025-08"), ("2023-10", 2, 0)),
        (
            "mrtssales92-present.xlsx",
            {"sheet": "2019"},
            ("2019-01", "2019-12"),
            ("2019-01", 0, 456538),
        ),
        ("cu.data.1.AllItems_us.txt", {}, ("1913-01", "2024-01"), ("2020-04", 1, 256.389)),
        ("6202021.xlsx", {}, ("1984Q4", "2021Q3"), ("1984Q4", 0, 2923556.4817)),
    ],
)
def test_real_exports(name, options, span, cell):
    reading = cm.io.read_file(agency_file(name), **options)
    frame, (period, column, value) = reading.frame.rename(str), cell
    assert (frame.index[0], frame.index[-1], frame.loc[period].iloc[column]) == (*span, value)
    assert "estimated" not in " ".join(reading.notices)
