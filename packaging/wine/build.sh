#!/usr/bin/env bash
# Builds the Windows installers on Debian, after setting up Wine. Arguments go to build.py.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
bash "$here/prepare.sh"
source "$here/environment.sh"
trap stop_wine EXIT
start_wine
WINEPATH=$python_folders piped timeout --foreground 2h \
    python3 "$here/../build.py" --wine 'C:\python\python.exe' "$@"
