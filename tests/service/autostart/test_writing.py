"""`tracker service`. Each file is read by a parser that is not ours, and its command is run."""

import plistlib
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tracker import cli

TASK = {"": "http://schemas.microsoft.com/windows/2004/02/mit/task"}


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "Tea & Čaj <100%> $HOME").mkdir()
    (folder / "shop.toml").write_text('database = "sqlite:///shop.db"')
    (folder / "tracker.py").write_text("raise SystemExit('This is not the program.')")
    return folder


@pytest.fixture
def write(capsys):
    def written(*arguments):
        with pytest.raises(SystemExit, match="0"):
            cli.run(["service", *map(str, arguments)])
        return capsys.readouterr()

    return written


def run_once(command, working_directory):
    subprocess.run([*command, "--once"], cwd=working_directory, check=True)
    assert Path(working_directory, "shop.db").exists()


def test_systemd_takes_the_unit(write, folder):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed.")
    said = write("--system", "linux", "--config", folder / "shop.toml").out
    unit = folder / "demand-tracker.service"
    [copy] = [shlex.split(line) for line in said.splitlines() if "sudo cp" in line]
    assert copy == ["sudo", "cp", str(unit), "/etc/systemd/system/"]

    verify = ["systemd-analyze", "verify", unit]
    assert subprocess.run(verify, capture_output=True, text=True, check=True).stderr == ""
    # At this level it prints the unit as it has understood it.
    dump = subprocess.check_output(
        verify, env={"SYSTEMD_LOG_LEVEL": "debug"}, text=True, stderr=subprocess.DEVNULL
    )
    understood = [line.strip() for line in dump.splitlines()]
    assert {f"WorkingDirectory: {folder}", "Restart: on-failure"} <= set(understood)
    assert any(line.startswith(f"RequiresMountsFor: {folder} ") for line in understood)
    [command] = [line for line in understood if line.startswith("Command Line: ")]
    words = shlex.split(command.replace("\\$\\$", "$"))  # that is undone when the service starts
    run_once(words[2:], folder)


def test_the_launchd_agent(write, folder):
    said = write("--system", "macos", "--config", folder / "shop.toml").out
    [file] = folder.glob("*.plist")
    agent = plistlib.loads(file.read_bytes())
    assert file.name == f"{agent['Label']}.plist"  # as launchd.plist(5) asks
    assert f"launchctl bootstrap gui/$(id -u) ~/Library/LaunchAgents/{file.name}" in said
    assert (agent["RunAtLoad"], agent["KeepAlive"]) == (True, {"SuccessfulExit": False})
    run_once(agent["ProgramArguments"], agent["WorkingDirectory"])


def test_the_scheduled_task(write, folder, monkeypatch):
    monkeypatch.setenv("USERDOMAIN", "TILL")
    monkeypatch.setenv("LOGNAME", "R&D")
    said = write("--system", "windows", "--config", folder / "shop.toml").out
    assert f'/XML "{folder / "demand-tracker.xml"}"' in said
    task = ElementTree.parse(folder / "demand-tracker.xml")

    def text(path):
        return task.findtext(path, namespaces=TASK)

    assert text("Triggers/LogonTrigger/UserId") == "TILL\\R&D"
    assert text("Settings/ExecutionTimeLimit") == "PT0S"  # which means none
    assert text("Actions/Exec/Command").endswith('pythonw.exe"')
    arguments = shlex.split(text("Actions/Exec/Arguments"))
    run_once([sys.executable, *arguments], text("Actions/Exec/WorkingDirectory"))
    assert "Reviewed" in (folder / "tracker.log").read_text("utf-8")


def test_it_needs_no_settings_file_and_names_variables_that_would_be_lost(write, monkeypatch):
    monkeypatch.setenv("TRACKER_MAIL__PASSWORD", "s3cret")
    said = write("--system", "macos")
    agent = Path("local.demand-tracker.plist").read_text()
    assert "--config" not in agent
    assert "will not see TRACKER_MAIL__PASSWORD" in said.err
    assert "s3cret" not in agent + said.out + said.err


@pytest.mark.parametrize(
    ("python", "is_barred"),
    [("/home/shop/.venv/bin/python", True), ("link", True), ("/opt/home/bin/python", False)],
)
def test_a_program_that_selinux_would_bar_is_pointed_out(write, monkeypatch, python, is_barred):
    Path("link").symlink_to("/home/shop/.local/bin/python3")
    monkeypatch.setattr(sys, "executable", str(Path(python).absolute()))
    said = write("--system", "linux").out
    assert ("SELinux" in said and "203/EXEC" in said) == is_barred
