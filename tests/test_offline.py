"""The program's source can reach the network only for `--scheduler`."""

import re
from pathlib import Path

import poblrm
import poblrm_gui

# The last four would start another program, which could connect for it.
NETWORK = re.compile(
    r"^ *(from|import) (aiohttp|asyncio|dask|distributed|(ftp|imap|pop|smtp)lib|httpx?|requests"
    r"|socket(server)?|ssl|urllib3?(?!\.parse)|xmlrpc|subprocess|webbrowser)\b"
    r"|\b(QtNetwork|QProcess|QDesktopServices)\b",
    re.MULTILINE,
)


def test_only_the_cluster_module_imports_what_can_connect():
    found = {
        path.relative_to(folder.parent).as_posix()
        for folder in (Path(poblrm.__file__).parent, Path(poblrm_gui.__file__).parent)
        for path in folder.rglob("*.py")
        if NETWORK.search(path.read_text(encoding="utf-8"))
    }
    assert found == {"poblrm/cli/cluster.py"}
