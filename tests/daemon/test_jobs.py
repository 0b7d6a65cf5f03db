"""What the daemon does, and when."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.end_to_end.installation import mail_settings
from tests.end_to_end.waiting import eventually
from tests.shop import Shop, snapshot, sunday
from tracker import InputError, Tracker, TrackerError
from tracker.service.imports import inbox
from tracker.service.review import run


@pytest.fixture
def monitor():
    """A heartbeat service, with the paths that were called."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.calls.append(self.path)
            self.send_response(server.status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.status = [], 200
        server.url = f"http://127.0.0.1:{server.server_port}/s3cret"
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield server
        server.shutdown()


def fail(error):
    def failing(*_, **__):
        raise error

    return failing


# Each step sets the clock (UTC), and gives the number of scheduled reviews there have been by then.
@pytest.mark.parametrize(
    ("cron", "steps"),
    [
        pytest.param(
            "30 0 * * *",
            {"03-29T00:31": 1, "03-29T23:00": 1, "03-29T23:31": 2},
            id="the day after the clocks go forward",
        ),
        pytest.param(
            "30 1 * * *",
            {"10-25T00:00": 1, "10-25T00:31": 2, "10-25T01:31": 2, "10-26T01:31": 3},
            id="the hour that is repeated",
        ),
        pytest.param(
            "0 6 * * *",
            {"06-01T12:00": 1, "03-01T12:00": 1, "03-02T06:01": 2},
            id="months asleep are one late run, and a clock put back is followed",
        ),
    ],
)
def test_reviews_keep_to_the_schedule(bench, cron, steps):
    def scheduled_reviews():
        """Less the one at the start, and the rebuild that precedes one on an earlier day."""
        return bench.logged("Reviewed") - 1 - bench.logged("before the last review")

    with bench.running(timezone="Europe/London", schedule={"review": cron}):
        bench.until_logged("Reviewed")
        for moment, expected in steps.items():
            bench.set_clock(f"2026-{moment}")
            eventually(lambda at_least=expected: scheduled_reviews() >= at_least)
            assert scheduled_reviews() == expected


def test_after_downtime_it_reaches_the_state_it_would_have_had(bench, database_url, tmp_path):
    with Shop("sqlite:///never-down.db", tmp_path) as never_down:
        for week in range(8):
            never_down.today = sunday(week)
            never_down.use_weekly("BOLT", [10 + week], week)
            never_down.review()
            bench.drop(f"{week}.csv", f"item,date,used\nBOLT,{sunday(week)},{10 + week}\n")
        daemon = bench.daemon(database=database_url)
        assert daemon.run_once()
        with daemon.tracker as caught_up:
            assert snapshot(caught_up) == snapshot(never_down)
    assert (bench.logged("Reviewed"), bench.logged("Sent")) == (1, 0)


@pytest.mark.parametrize("fault", [TrackerError("No luck."), KeyError("bug"), SystemExit("panic")])
def test_a_failing_job_is_logged_once_and_done_when_it_can_be(bench, monkeypatch, smtp, fault):
    review = run.review
    monkeypatch.setattr(run, "review", fail(fault))
    bench.drop("usage.csv")
    with bench.running(mail=mail_settings(smtp)):
        bench.let_pass("rounds")
        monkeypatch.setattr(run, "review", review)
        bench.until_logged("Sent by mail")
    assert (bench.logged("job failed"), bench.logged("works again")) == (1, 1)


def test_no_review_runs_on_half_a_backlog(bench, monkeypatch):
    monkeypatch.setattr(inbox.files, "store", fail(TrackerError("The disk is full.")))
    bench.drop("usage.csv")
    assert not bench.daemon().run_once()
    assert not bench.logged("Reviewed")


def test_news_is_mailed_though_a_quiet_review_overtakes_the_daemons(bench, monkeypatch):
    finish = run._finish

    def overtaken(view, current, cores, *, mail):
        connection, site, config = view.connection, view.site, view.config
        monkeypatch.setattr(run, "_finish", finish)
        outset = run._size_up(connection, site, config, current.as_of, rebuild=True)
        run._begin(connection, site, config, outset)
        return finish(view, current, cores, mail=mail)

    monkeypatch.setattr(run, "_finish", overtaken)
    with Tracker(bench.daemon().settings) as tracker:
        tracker.record("BOLT", 5, date=sunday(0))
    with bench.running():
        bench.until_logged("Sent by mail")


def test_a_restart_ends_the_pause_before_a_retry(bench, smtp):
    smtp.stop()
    bench.drop("usage.csv")
    for _ in range(9):
        assert not bench.daemon(mail=mail_settings(smtp)).run_once()
    assert bench.logged("trying again in 900 s")
    smtp.start()
    with bench.running(mail=mail_settings(smtp)):
        bench.until_logged("Sent by mail")


def test_the_heartbeat_follows_good_reviews_only(bench, monitor, monkeypatch, caplog):
    daemon = bench.daemon(schedule={"heartbeat_url": monitor.url})
    assert (daemon.run_once(), monitor.calls) == (True, ["/s3cret"])

    monitor.status = 500
    bench.drop("usage.csv")
    assert not daemon.run_once()
    assert bench.logged("Sent by mail")
    assert "s3cret" not in caplog.text

    monkeypatch.setattr(run, "review", fail(TrackerError("No luck.")))
    assert (daemon.run_once(), len(monitor.calls)) == (False, 2)


def test_sources_are_pulled_when_due_and_again_if_unreachable(bench, monkeypatch):
    pulls = []
    faults = {"down": TrackerError("Cannot connect."), "wrong": InputError("No such table.")}

    def pull(_, name):
        fault = faults[name]
        pulls.append(name)
        raise fault

    def pulled_by(moment, expected):
        bench.set_clock(moment)
        eventually(lambda: len(pulls) >= len(expected))
        assert sorted(pulls) == expected
        pulls.clear()

    monkeypatch.setattr(Tracker, "pull_in_full", pull)
    source = {"url": "sqlite:///till.db", "query": "SELECT 1"}
    with bench.running(sources={"down": source, "wrong": source | {"schedule": "0 13 * * *"}}):
        bench.until_logged("Reviewed")
        pulled_by("2026-03-01T12:01", ["down", "wrong"])
        pulled_by("2026-03-01T12:20", ["down"])
        pulled_by("2026-03-01T13:01", ["down", "wrong"])
        faults["down"] = faults["wrong"]
        pulled_by("2026-03-01T13:20", ["down"])
        pulled_by("2026-03-02T05:00", [])
        pulled_by("2026-03-02T06:01", ["down"])
