"""A real Grid Engine of one node, on loopback, for as long as a `with` block lasts.

Its daemons cannot be told where to listen, so they get a network that has loopback alone. It keeps
all its state in a temporary folder, and so leaves alone a Grid Engine that is already here.
"""

import os
import re
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from daemons import RefusedError, ask, own_network, start, wait_for

PROGRAMS, SHARED = Path("/usr/lib/gridengine"), Path("/usr/share/gridengine")


@contextmanager
def one_node_grid_engine(queue, accounting=True):
    """Start the cluster, and give the environment in which its commands find it."""
    needed = [PROGRAMS / name for name in ("sge_qmaster", "sge_execd", "qsub")]
    if not all(path.exists() for path in needed) or os.geteuid():
        packages = "gridengine-master gridengine-exec gridengine-client"
        raise RefusedError(f"run this as root, after: apt-get install {packages}")
    with ExitStack() as undo:
        undo.enter_context(own_network())
        folder = Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="hawkesn-sge-")))
        folder.chmod(0o755)
        names = {"SGE_ROOT": str(folder), "SGE_CELL": "default"}
        names |= {"SGE_QMASTER_PORT": "6444", "SGE_EXECD_PORT": "6445"}
        environment = os.environ | names

        def run(*command):
            subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)

        def configure(flag, text, **settings):
            (folder / "settings").write_text(_with(text, **settings))
            run("qconf", flag, folder / "settings")

        def show(*command):
            return ask(*command, environment=environment)

        _lay_out(folder, accounting)
        run(PROGRAMS / "spoolinit", "berkeleydb", "libspoolb", folder / "spool", "init")
        run(PROGRAMS / "spooldefaults", "configuration", folder / "configuration")
        run(PROGRAMS / "spooldefaults", "complexes", SHARED / "util/resources/centry")
        run(PROGRAMS / "spooldefaults", "usersets", SHARED / "util/resources/usersets")
        run(PROGRAMS / "spooldefaults", "managers", "root")

        in_foreground = environment | {"SGE_ND": "1"}
        start(undo, folder, PROGRAMS / "sge_qmaster", environment=in_foreground)
        wait_for(lambda: show("qconf", "-sh"), folder)
        run("qconf", "-as", "localhost")
        prompt = {"schedule_interval": "0:0:2", "flush_submit_sec": 1, "flush_finish_sec": 1}
        configure("-Msconf", show("qconf", "-ssconf"), **prompt)
        node = {"qname": queue, "hostlist": "localhost", "slots": 2, "pe_list": "NONE"}
        configure("-Aq", show("qconf", "-sq"), load_thresholds="NONE", **node)
        start(undo, folder, PROGRAMS / "sge_execd", environment=in_foreground)
        wait_for(lambda: "lx-" in show("qhost"), folder)
        undo.callback(wait_for, lambda: not show("qstat"), folder)
        undo.callback(show, "qdel", "-u", "root")
        yield names


def _lay_out(folder, accounting):
    for name in ("default/common", "spool", "qmaster/job_scripts", "execd"):
        (folder / name).mkdir(parents=True)
    for name in ("bin", "lib", "util", "utilbin"):
        (folder / name).symlink_to(Path("/var/lib/gridengine", name))
    common = folder / "default/common"
    (common / "act_qmaster").write_text("localhost\n")
    (common / "host_aliases").write_text(f"localhost {socket.gethostname()}\n")
    bootstrap = _with(
        (SHARED / "default-bootstrap").read_text(),
        admin_user="none",
        spooling_params=folder / "spool",
        qmaster_spool_dir=folder / "qmaster",
    )
    (common / "bootstrap").write_text(bootstrap)
    configuration = _with(
        (SHARED / "default-configuration").read_text(),
        execd_spool_dir=folder / "execd",
        mailer="/bin/true",
        min_uid=0,
        min_gid=0,
        load_report_time="00:00:02",
        reporting_params=f"accounting={str(accounting).lower()} flush_time=00:00:01",
    )
    (folder / "configuration").write_text(configuration)


def _with(text, **settings):
    for key, value in settings.items():
        text, count = re.subn(rf"(?m)^{key}\s.*", f"{key} {value}", text)
        assert count == 1, key
    return f"{text}\n"
