"""Write a random table in a random layout, and read it back."""

import csv
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

import comove as cm

NAMES = ["Öl", "métaux, bruts", 'the "rest"', "a;b", "US$ (m)", "C24", "<b>x</b>", "año"]
MONTHS = [
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gen feb mar apr mag giu lug ago set ott nov dic",
]
SPELLINGS = {
    "Y": ["%Y", "%Y-%m-%d"],
    "Q": ["%YQ%q", "Q%q %Y", "%Y-T%q", "%Y-%m-%d"],
    "M": ["%Y-%m", "%YM%m", "%m/%Y", "%d.%m.%Y", "%m/%d/%Y", "{} %Y", "%Y {}"],
    "W": ["%Y-%m-%d", "%d/%m/%Y"],
    "D": ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d {} %Y", "%Y%m%d"],
    "weekdays": ["%Y-%m-%d", "%d/%m/%Y"],
}


def random_table(rng, kind):
    start = pd.Timestamp("1985-01-01") + pd.Timedelta(days=rng.randrange(9000))
    index = pd.period_range(start, periods=rng.randint(30, 50), freq=kind[0].upper())
    if kind == "weekdays":
        index = pd.bdate_range(start, periods=len(index)).to_period("D")
    size = rng.choice([5, 2500, 3e6])
    frame = pd.DataFrame(
        {
            name: [round(rng.uniform(-size / 4, size), 2) for _ in index]
            for name in rng.sample(NAMES, rng.randint(1, 4))
        },
        index,
    )
    for _ in range(rng.randrange(3)):
        frame.iloc[rng.randrange(1, len(frame) - 1), rng.randrange(frame.shape[1])] = np.nan
    return frame


def cells_of(rng, frame, kind, number):
    months, spelling = rng.choice(MONTHS).split(), rng.choice(SPELLINGS[kind])
    periods = list(frame.index[:: rng.choice([1, -1])])
    label = {p: p.strftime(spelling).format(months[p.month - 1]) for p in periods}
    shapes = ["columns", "rows", "long", *(["two columns", "years"] if kind == "M" else [])]
    shape = rng.choice(shapes)
    value = {(p, name): number(x) for name, y in frame.items() for p, x in y.items()}
    if shape == "long":
        body = [[name, label[p], value[p, name]] for name in frame for p in periods]
        return [["series", "date", "value"], *body]
    if shape == "two columns":
        body = [[p.year, months[p.month - 1], *(value[p, n] for n in frame)] for p in periods]
        return [["year", "month", *frame], *body]
    if shape == "years":
        body = [
            [
                name,
                year,
                *(value.get((pd.Period(f"{year}-{m}", "M"), name), "") for m in range(1, 13)),
            ]
            for name in frame
            for year in sorted(set(frame.index.year))
        ]
        return [["series", "year", *months], *body]
    rows = [["date", *frame], *([label[p], *(value[p, n] for n in frame)] for p in periods)]
    if shape == "rows":
        return [list(row) for row in zip(*rows, strict=True)]
    place = rng.randint(0, frame.shape[1])
    return [[*row[1 : place + 1], row[0], *row[place + 1 :]] for row in rows]


def dressed(rng, rows):
    if rng.random() < 0.3:
        rows.insert(rng.randrange(1, len(rows)), [])
    if rng.random() < 0.5:
        rows = [["Output, 2015 = 100"], ["Source:", "an invented office"], [], *rows]
    if rng.random() < 0.5:
        rows = [*rows, [], ["Note: figures for 2020 are provisional."]]
    return [["", *row] for row in rows] if rng.random() < 0.2 else rows


def as_text(rng, frame, kind):
    thousands, decimal = rng.choice([("", "."), ("", ","), (",", "."), (".", ","), (" ", ",")])
    missing, flags = rng.choice(["", ":", "NA", "..", "#N/A"]), rng.choice([[""], ["", "", " p"]])

    def number(x):
        text = f"{x:,.2f}".translate({ord(","): thousands, ord("."): decimal})
        return missing if np.isnan(x) else text + rng.choice(flags)

    file = io.StringIO()
    csv.writer(
        file,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(dressed(rng, cells_of(rng, frame, kind, number)))
    return file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(rng, frame, kind):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in dressed(rng, cells_of(rng, frame, kind, lambda x: None if np.isnan(x) else x)):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def check(seed):
    rng = random.Random(seed)
    kind = rng.choice([*SPELLINGS, "M", "M"])
    frame = random_table(rng, kind)
    content = (as_workbook if rng.random() < 0.2 else as_text)(rng, frame, kind)
    found = cm.io.read_file(io.BytesIO(content)).frame
    pd.testing.assert_frame_equal(found, frame, check_names=False, check_exact=True)


@pytest.mark.parametrize("seed", range(250))
def test_a_table_comes_back_exactly(seed):
    check(seed)
