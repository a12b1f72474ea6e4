# One folder that holds both programs. packaging/build.py runs this on the installed package.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

sys.path.insert(0, SPECPATH)
from bundle import contents, dlls, extras

from poblrm import __version__

scripts = Path(SPECPATH, "bundle")
work = Path(workpath)
icon = extras.write_icon(work)

found = Analysis(
    [str(scripts / "command.py"), str(scripts / "window.py")],
    # Pages, among others, are imported by name.
    hiddenimports=contents.own_modules(),
    datas=[
        *(item for name in contents.WITH_DATA for item in collect_data_files(name)),
        *(item for name in contents.WITH_VERSION for item in copy_metadata(name)),
    ],
    excludes=contents.EXCLUDED_MODULES,
    module_collection_mode=contents.collection_modes(),
)
binaries = [entry for entry in found.binaries if contents.is_wanted(*entry)]
datas = [entry for entry in found.datas if contents.is_wanted(*entry)]
datas += extras.write_licences([*found.pure, *binaries], work)
modules = PYZ(found.pure)


def program(name, without, console):
    return EXE(
        modules,
        [script for script in found.scripts if not without(script[0])],
        name=name,
        console=console,
        icon=icon,
        version=extras.version_details(name, "POBLRM command" if console else "POBLRM"),
        exclude_binaries=True,
        upx=False,
    )


window = program("poblrm-gui", lambda script: script == "command", console=False)
# The command must not wait for Qt, nor need its system libraries.
command = program("poblrm", lambda script: script in ("window", "pyi_rth_pyside6"), console=True)
folder = COLLECT(window, command, binaries, datas, name="poblrm", upx=False)

if sys.platform == "win32":
    dlls.check(Path(folder.name))
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="POBLRM.app",
        icon=icon,
        version=__version__,
        bundle_identifier="poblrm.POBLRM",
        info_plist={
            "CFBundleExecutable": "poblrm-gui",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
        },
    )
