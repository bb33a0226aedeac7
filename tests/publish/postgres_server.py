"""A throw-away PostgreSQL server on the loopback address."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def find_initdb() -> str | Path | None:
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return shutil.which("initdb") or (installed[-1] if installed else None)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def running_server(initdb: str | Path) -> Iterator[str]:
    """Yields its URL, without a database."""
    binaries = Path(initdb).resolve().parent
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    password = secrets.token_hex(8)

    # Not under tmp_path, which the postgres user cannot enter.
    with tempfile.TemporaryDirectory(prefix="teiten-postgres-") as folder:

        def run(program: str, *arguments: str, check: bool = True) -> bool:
            user = "postgres" if as_root else None
            command = [str(binaries / program), "-D", "data", *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, user=user)
            assert not (check and done.returncode), done.stdout + done.stderr
            return done.returncode == 0

        Path(folder, "password").write_text(password)
        if as_root:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, "postgres")
        run("initdb", "-U", "admin", "--pwfile=password", "--auth=md5", "-E", "UTF8", "--no-locale", "--no-sync")
        with Path(folder, "data", "postgresql.conf").open("a") as settings:
            settings.write("listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\nfsync = off\n")
        for _ in range(3):  # another process may take the port first
            port = free_port()
            if run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-p {port}", check=False):
                break
        else:
            raise RuntimeError(Path(folder, "log").read_text())
        try:
            yield f"postgresql://admin:{password}@127.0.0.1:{port}"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
