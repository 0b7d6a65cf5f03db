"""A systemd unit, for Linux."""

import shlex
from pathlib import Path

from tracker.service.autostart.base import NAME, Installation, Service

_UNIT = """\
[Unit]
Description={name}
Wants=network-online.target
After=network-online.target remote-fs.target postgresql.service
RequiresMountsFor={mounts}
StartLimitIntervalSec=0

[Service]
User={user}
WorkingDirectory={folder}
ExecStart={command}
# For secrets, such as TRACKER_MAIL__PASSWORD. Only root needs to read it.
EnvironmentFile=-/etc/tracker.env
# Whatever the cause: a port may come free, and a disk may be mounted late.
Restart=on-failure
RestartSec=10
NoNewPrivileges=yes

[Install]
WantedBy=multi-user.target
"""

_HOMES = ("/home", "/var/home", "/root")
# As comments, so that they can be pasted into a shell along with the commands.
_SELINUX_NOTE = (
    "# On Fedora, RHEL and other systems with SELinux, this fails with status 203/EXEC, as no",
    "# service may run a program from a home folder. There, install Python and demand-tracker",
    "# elsewhere, such as under /opt, and write this file again. Your data can stay where it is.",
)


def service(installation: Installation) -> Service:
    def word(text: object) -> str:
        return '"{}"'.format(str(text).replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%"))

    folder, file = installation.folder, installation.folder / f"{NAME}.service"
    # Variables are expanded in the arguments, but not in the program's path.
    arguments = [argument.replace("$", "$$") for argument in installation.arguments]
    unit = _UNIT.format(
        name=NAME,
        mounts=word(folder),
        user=folder.stat().st_uid,
        folder=str(folder).replace("%", "%%"),
        command=" ".join(map(word, [installation.python, *arguments])),
    )
    return Service(
        file,
        unit.encode(),
        [
            *(_SELINUX_NOTE if _is_in_a_home(installation.python) else ()),
            f"sudo cp {shlex.quote(str(file))} /etc/systemd/system/",
            "sudo systemctl daemon-reload",
            f"sudo systemctl enable --now {NAME}",
        ],
        [f"sudo systemctl disable --now {NAME}"],
        f"journalctl -u {NAME}",
    )


def _is_in_a_home(program: Path) -> bool:
    """The Python of a virtual environment is a link, and both of its ends count."""
    ends = (program, program.parent.resolve(), program.resolve())
    return any(end.is_relative_to(home) for end in ends for home in _HOMES)
