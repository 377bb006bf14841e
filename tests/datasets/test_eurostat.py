import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

import comove as cm
from comove.cli import main
from support import agency_file

AXES = {"nace_r2": ["C24", "C10"], "geo": ["DE", "FR"], "time": ["2024-01", "2024-02", "2024-03"]}
# Invented values. French food is confidential, and German food has a gap.
CUBE = {
    "id": list(AXES),
    "size": [2, 2, 3],
    "dimension": {
        name: {"category": {"index": {code: i for i, code in enumerate(codes)}}}
        for name, codes in AXES.items()
    },
    "value": {"0": 1.5, "1": 2, "2": 3, "3": 4, "4": 5, "5": 6, "6": 7, "8": 9},
    "status": {"2": "p"},
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(urlsplit(self.path))
        status, body = self.server.reply
        self.send_response(status)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.reply = [], (200, CUBE)
        monkeypatch.setenv("COMOVE_EUROSTAT", f"http://127.0.0.1:{running.server_port}/data")
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


def test_the_command_asks_as_documented_and_prints_csv(server, capsys):
    assert main(["data", "eurostat", "--country", "de", "FR", "--industry", "C24,C10"]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines() == [
        "period,DE / C24,DE / C10,FR / C24",
        "2024-01,1.5,7.0,4.0",
        "2024-02,2.0,,5.0",
        "2024-03,3.0,9.0,6.0",
    ]
    assert "no values for 'FR / C10'" in err and "provisional" in err
    (request,) = server.requests
    query = parse_qs(request.query)
    assert request.path == "/data/sts_inpr_m"
    assert (query["geo"], query["nace_r2"]) == (["DE", "FR"], ["C24", "C10"])
    assert (query["format"], query["s_adj"], query["unit"]) == (["JSON"], ["NSA"], ["I21"])


def test_since(server):
    assert len(cm.datasets.eurostat(industries=["C24", "C10"], since="2024-02")) == 2
    cm.datasets.eurostat(industries=["C24", "C10"])
    queries = [parse_qs(request.query) for request in server.requests]
    assert [query.get("sinceTimePeriod") for query in queries] == [["2024-02"], None]


def test_the_default_electrical_industry_is_the_books_for_each_country(server):
    electrical = {"category": {"index": {"C26": 0, "C27": 1}}}
    cube = CUBE | {"dimension": CUBE["dimension"] | {"nace_r2": electrical}}
    server.reply = 200, cube | {"value": list(range(12))}
    with cm.collect_notices() as notices:
        frame = cm.datasets.eurostat()
    assert frame.to_dict("list") == {"DE / C26": [0, 1, 2], "FR / C27": [9, 10, 11]}
    assert not re.search("DE / C27|FR / C26", str(notices))
    assert list(cm.datasets.eurostat(["DE", "FR"], ["C26", "C27"])) == [
        "DE / C26", "DE / C27", "FR / C26", "FR / C27",
    ]  # fmt: skip
    cm.datasets.eurostat("DE")
    assert {"C26", "C27"} & set(parse_qs(server.requests[-1].query)["nace_r2"]) == {"C26"}


def test_the_recorded_reply(server):
    server.reply = 200, agency_file("eurostat_sample.json").read_text()
    frame = cm.datasets.eurostat(["DE", "FR", "US"], "C24")
    assert frame.T.stack().tolist() == list(json.loads(server.reply[1])["value"].values())
    assert list(frame) == ["DE", "FR"]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((404, {"error": [{"status": 404, "id": 100, "label": "ERR_NOT_FOUND"}]}), "NOT_FOUND"),
        ((413, {"error": [{"status": 413, "id": 0, "label": "TOO_BIG"}]}), "fewer countries"),
        ((200, {"error": [{"status": 200, "id": 100, "label": "NO_RESULTS"}]}), "check the codes"),
        ((200, {"warning": {"status": 413, "label": "ASYNCHRONOUS_RESPONSE"}}), "again later"),
        ((200, CUBE | {"value": {}}), "no values"),
        ((200, json.dumps(CUBE)[:-20]), "no whole data set"),
        ((429, "<html>Slow down</html>"), "too many requests, so wait"),
        ((403, "<html>Forbidden</html>"), "proxy or firewall"),
        ((503, "<html>Down</html>"), "again later"),
    ],
)
def test_a_failure_is_one_line_and_prints_no_data(server, capsys, reply, words):
    server.reply = reply
    assert main(["data", "eurostat"]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1) and words in err


def test_nothing_is_asked_offline_or_with_a_bad_code(server, monkeypatch):
    with pytest.raises(cm.InputError, match="codes"):
        cm.datasets.eurostat("DE&geo=FR")
    monkeypatch.setattr(
        "comove.datasets._eurostat._ADDRESS", f"http://127.0.0.1:{server.server_port}"
    )
    monkeypatch.delenv("COMOVE_EUROSTAT")
    with pytest.raises(cm.DataUnavailableError, match="COMOVE_OFFLINE"):
        cm.datasets.eurostat()
    assert not server.requests
