#!/usr/bin/env bash
# Installs, upgrades, uses and removes the Windows program under Wine, then tries the portable zip.
# Usage: smoke_test.sh DIST. It leaves a picture of each page in DIST/pages, for xwud.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
dist=$(cd "${1:?give the folder that holds the installers}" && pwd)
bash "$here/prepare.sh"
source "$here/environment.sh"
source "$here/../first_advice.sh"
# Wine's own C++ runtime would hide one that the bundle lacks.
WINEDLLOVERRIDES+=";vcruntime140,vcruntime140_1,msvcp140,msvcp140_1,msvcp140_2=n"
trap stop_wine EXIT
start_wine

work="$WINEPREFIX/drive_c/Prüfung 試験"
user=$WINEPREFIX/drive_c/users/$(id -un)
rm -rf "$work" "$user"/AppData/Local/{POBLRM,poblrm}
mkdir -p "$work" "$dist/pages"
cd "$work"

fail() { echo "Failed: $*" >&2 && exit 1; }
windows() { piped timeout 900 wine "$@"; }
poblrm() { windows "$programs/poblrm.exe" "$@"; }
install() { windows "$dist"/poblrm-*-setup.exe /S "$@"; }
await() {
    local until=$((SECONDS + 120))
    while [ $SECONDS -lt $until ]; do
        if "${@:2}" >/dev/null 2>&1; then return; else sleep 1; fi
    done
    xwd -root -out "$dist/pages/failure.xwd"
    fail "waited in vain for $1"
}
log_has_grown() { [ "$(grep -c '"hash"' trial.json)" -ge $((entries + $1)) ]; }
check_home() {
    if find "$user" -name errors.log -exec cat {} + | grep .; then fail "errors were logged"; fi
    if find "$user" -name '*.nbc' | grep .; then fail "these kernels were not shipped"; fi
}
empty_home() { check_home && rm -rf "$user"/AppData/Local/{POBLRM,poblrm}; }
is_listed() { windows reg query 'HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\POBLRM'; }

echo "== Install, and upgrade"
if find "$dist" -maxdepth 1 -type f -size +160000000c | grep .; then fail "over 160 MB"; fi
programs=POBLRM
# NSIS takes the folder last and without quotes, so it is given as two words.
install '/D=C:\Prüfung' '試験\POBLRM'
touch POBLRM/_internal/of-an-older-version "POBLRM/a project.json"
install
[ ! -e POBLRM/_internal/of-an-older-version ] || fail "the upgrade left an old file"
is_listed >/dev/null || fail "it is not among the installed apps"

echo "== The first recommendation of each method, and the second"
time_first_advice

echo "== Self-check, and optimise"
poblrm self-check --record . | tail -n 3
grep --quiet "^Passed" poblrm-self-check-*.txt
cp POBLRM/_internal/poblrm_resources/examples/underway.json trial.json
cp trial.json optimised.json
poblrm optimise optimised.json --trials 100 | tail -n 3

echo "== Version 1 projects. The logs of the last two end in the advice that they got on Linux"
for project in logged version-1 version-1-2blrm/paper; do
    cp "$here/../../tests/data/$project.json" old.json
    poblrm check old.json >checked.txt
    if grep -aE "outside POBLRM|differs from" checked.txt; then fail "the log of $project is in doubt"; fi
done

echo "== Enter a cohort in the window"
entries=$(grep -c '"hash"' trial.json)
windows POBLRM/poblrm-gui.exe trial.json &
window=$!
await "the window" xdotool search --onlyvisible --name trial.json
xdotool mousemove 683 12 search --onlyvisible --name trial.json windowfocus
# The form takes a cohort only once the advice has come. A recovery copy shows that it did.
enter() { xdotool key --delay 300 ctrl+e ctrl+a 1 Return Return sleep 5 && ls "$user"/AppData/Local/*/recovery/*.json; }
await "the cohort" enter
save() { xdotool key ctrl+s sleep 2 && log_has_grown 2; }
await "the next recommendation, in the saved log" save
for page in 1 2 3 4 5; do
    xdotool key "ctrl+$page" sleep 6
    xwd -root -out "$dist/pages/$page.xwd"
done
xdotool key ctrl+q
wait $window || fail "the window ended with status $?"

echo "== Both reports"
windows POBLRM/poblrm-gui.exe trial.json --report meeting --output meeting.pdf
pdftotext meeting.pdf - | grep "6 cohorts"
windows POBLRM/poblrm-gui.exe trial.json --report design --trials 20 --output design.docx
unzip -p design.docx word/document.xml | grep "Operating characteristics" >/dev/null
check_home

echo "== Uninstall"
windows POBLRM/uninstall.exe /S
# The uninstaller returns at once, and works on from a copy of itself.
is_gone() { ! is_listed; }
await "the uninstaller" is_gone
[ "$(ls POBLRM)" = "a project.json" ] || fail "it left $(ls POBLRM)"

echo "== The portable zip"
unzip -q "$dist"/poblrm-*-windows-x64.zip -d portable
programs=portable/poblrm
poblrm recommend trial.json | sed -n 1,3p

echo "The smoke test passed."
