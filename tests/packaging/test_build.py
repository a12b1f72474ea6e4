"""The build's checks, on made-up files."""

import hashlib
import re
import runpy
import sys
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"
build = runpy.run_path(str(PACKAGING / "build.py"))
dlls = runpy.run_path(str(PACKAGING / "bundle" / "dlls.py"))
extras = runpy.run_path(str(PACKAGING / "bundle" / "extras.py"))


@pytest.mark.parametrize(
    ("name", "head", "needs", "expected"),
    [
        ("a.pyd", b"", ["KERNEL32.dll", "api-ms-win-crt-math-l1-1-0.dll", "PYTHON311.dll"], []),
        ("a.pyd", b"", ["MSVCP140.dll"], ["a.pyd needs MSVCP140.dll"]),
        ("zlib1.dll", b"Wine builtin DLL", [], ["zlib1.dll is Wine's"]),
        ("icuuc.dll", b"", [], ["icuuc.dll would hide Windows' own"]),
    ],
)
def test_the_bundle_needs_only_itself_and_windows(tmp_path, name, head, needs, expected):
    (tmp_path / "python311.dll").write_bytes(b"MZ")
    (tmp_path / name).write_bytes(b"MZ".ljust(64) + head)
    imports = {tmp_path / "python311.dll": [], tmp_path / name: needs}
    assert list(dlls["faults"](imports)) == expected


def test_no_stand_in_for_wine_can_enter_the_bundle():
    names = [f"{path.stem}.dll" for path in (PACKAGING / "wine").glob("*.def")]
    assert names
    assert all(map(dlls["is_part_of_windows"], names))


@pytest.mark.parametrize(
    "name", ["PySide6/Qt6{}.dll", "PySide6/Qt/lib/libQt6{}.so.6", "Qt{0}.framework/A/Qt{0}"]
)
def test_a_module_of_qt_without_its_notices_stops_the_build(name):
    found = dict(extras["notices"]([(name.format("Gui"), "", "BINARY")]))
    assert "HarfBuzz" in found["Qt third-party notices"]
    assert "libmpdec" in found["Python third-party notices"]
    with pytest.raises(LookupError, match="does not cover"):
        extras["notices"]([(name.format("Network"), "", "BINARY")])


@pytest.mark.parametrize(("name", "library"), [("Qt", "PySide6_Essentials"), ["pydantic_core"] * 2])
def test_the_notices_are_for_the_pinned_versions(name, library):
    pinned = re.search(rf"{library}==(\d+\.\d+)", (PACKAGING / "constraints.txt").read_text())[1]
    notices = (PACKAGING / "notices" / f"{name}.txt").read_text(encoding="utf-8")
    assert re.match(r"\w+ ([\d.]+)", notices)[1] == pinned


def test_checksums_are_of_this_version_only(tmp_path):
    for name in ("poblrm-1.2.3-setup.exe", "poblrm_1.2.3_amd64.deb", "poblrm-1.2.30-setup.exe"):
        (tmp_path / name).write_bytes(b"x")
    build["write_checksums"](tmp_path, "1.2.3")
    digest = hashlib.sha256(b"x").hexdigest()
    assert (tmp_path / "SHA256SUMS.txt").read_bytes().decode() == (
        f"{digest}  poblrm-1.2.3-setup.exe\n{digest}  poblrm_1.2.3_amd64.deb\n"
    )


def test_the_signer_gets_each_file_and_its_failure_stops_the_build(tmp_path):
    (tmp_path / "signer.py").write_text("import os, sys; os.mkdir(sys.argv[1])")
    command, path = f'"{sys.executable}" "{tmp_path / "signer.py"}"', tmp_path / "a program.exe"
    build["sign"](command, path)
    assert path.is_dir()
    with pytest.raises(SystemExit, match="Signing"):
        build["sign"](command, path)
