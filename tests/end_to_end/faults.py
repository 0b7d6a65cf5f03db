"""One pass of the daemon in a process of its own, and what can befall it there."""

import multiprocessing
import os
import pkgutil
import signal
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import timedelta

import time_machine

from tests.end_to_end import story
from tests.end_to_end.disk import files_limited_to
from tests.end_to_end.proxy import Proxy
from tests.end_to_end.tripwire import Tripwire
from tests.end_to_end.waiting import PATIENCE_SECONDS
from tracker import Settings, Tracker, notify, service, store
from tracker.daemon import Daemon
from tracker.options import Upload
from tracker.service.imports import inbox
from tracker.service.review import update_range
from tracker.service.state import second_core
from tracker.store.ledger import repeats
from tracker.store.tables import metadata

# Forked from a process that has loaded the libraries, a pass starts in milliseconds.
_processes = multiprocessing.get_context("forkserver")
_LOADED_ON_USE = [
    module.name
    for package in (service, notify, store)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]
_LIBRARIES = ["alembic.config", "filelock", "httpcore2", "scipy.special", "psycopg"]
_DIALECTS = ["sqlalchemy.dialects.sqlite", "sqlalchemy.dialects.postgresql"]
_processes.set_forkserver_preload([__name__, *_LOADED_ON_USE, *_LIBRARIES, *_DIALECTS])


@dataclass
class Outcome:
    place: str = ""  # where the fault struck
    killed: bool = False
    worked: bool = False
    steps: dict = field(default_factory=dict)
    modules: set = field(default_factory=set)


def run_pass(settings, now, fault=None, phase=None, step=0, *, counts_steps=False):
    """A daemon that survives its fault runs again once that is over, and has to succeed then."""
    inbound, outbound = _processes.Pipe(duplex=False)
    arguments = (outbound, settings, now, fault, phase, step, counts_steps)
    process = _processes.Process(target=_pass, args=arguments)
    process.start()
    process.join(PATIENCE_SECONDS)
    status = process.exitcode
    process.kill()
    assert status in (0, -signal.SIGKILL), f"The pass ended with {status}."
    outcome = Outcome(killed=status != 0)
    while inbound.poll():
        vars(outcome).update(inbound.recv())
    inbound.close()
    outbound.close()
    assert not fault or outcome.place.startswith(phase), f"No fault struck in the {phase}."
    return outcome


def _pass(report, settings, now, fault, phase, step, counts_steps):
    inbox.SETTLING, update_range.ITEMS_PER_RANGE = timedelta(0), 5
    repeats.FEWEST = 1
    second_core.FEWEST_TASKS = float("inf")  # its timing would move the steps that are counted
    with time_machine.travel(now) as clock, ExitStack() as surroundings:
        scene = Scene(settings, clock)
        if fault is cut_connection:
            scene.link = surroundings.enter_context(Proxy(settings.database))
            settings = settings.model_copy(update={"database": scene.link.url})
        daemon = Daemon(settings)
        with ExitStack() as trouble:

            def strike(place):
                report.send({"place": place})
                trouble.enter_context(fault(scene))

            tripwire = Tripwire(phase, step, strike)
            if fault or counts_steps:
                tripwire.lay()
            worked = daemon.run_once()
            report.send({"worked": worked, "steps": tripwire.steps, "modules": tripwire.modules})
            tripwire.lift()
        if fault:
            assert daemon.run_once()


@dataclass
class Scene:
    settings: Settings
    clock: time_machine.Traveller
    link: Proxy | None = None


def kill(scene):
    os.kill(os.getpid(), signal.SIGKILL)


@contextmanager
def cut_connection(scene):
    scene.link.cut()
    yield
    scene.link.mend()


@contextmanager
def full_disk(scene):
    if scene.settings.database.startswith("postgresql"):
        _execute(scene.settings, "SELECT setval('disk_is_full', 1)")
        yield
        _execute(scene.settings, "SELECT setval('disk_is_full', 0)")
    else:
        with files_limited_to(0):
            yield


def give_postgresql_a_disk_that_fills(settings):
    """A test must not fill the server's own disk, so triggers raise the error that would.

    A sequence is the switch, as transactions that are under way see it change.
    """
    triggers = (
        f"CREATE TRIGGER disk BEFORE INSERT OR UPDATE OR DELETE ON {table} EXECUTE FUNCTION disk();"
        for table in metadata.tables
    )
    _execute(
        settings,
        """CREATE SEQUENCE disk_is_full MINVALUE 0;
        CREATE FUNCTION disk() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF (SELECT last_value FROM disk_is_full) = 1 THEN RAISE disk_full; END IF;
            RETURN NULL;
        END $$;"""
        + "".join(triggers),
    )


def _execute(settings, sql):
    with Tracker(settings) as tracker, tracker.site.database.reading() as connection:
        connection.exec_driver_sql(sql)
        connection.commit()


@contextmanager
def import_meanwhile(scene):
    def import_correction():
        with Tracker(scene.settings) as tracker:
            week = story.week_before(tracker.site.today())
            tracker.import_file(Upload("late.csv", story.correction(week).encode()))

    threading.settrace(None)
    importer = threading.Thread(target=import_correction)
    importer.start()
    importer.join(0.5)  # if the review holds the lock, the import takes its turn afterwards
    yield
    importer.join()


@contextmanager
def clock_forward(scene):
    scene.clock.shift(timedelta(days=40))
    yield
    scene.clock.shift(timedelta(days=-40))


@contextmanager
def clock_back(scene):
    scene.clock.shift(timedelta(days=-40))
    yield
    scene.clock.shift(timedelta(days=40))
