#!/usr/bin/env bash
# Installs the .deb, uses it as an ordinary user with no Python on the PATH, and removes it.
# Then tries the portable archive with a read-only home, and with an empty one.
# Run as root. Usage: smoke_test.sh DIST
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
dist=$(cd "${1:?give the folder that holds the installers}" && pwd)
source "$here/../first_advice.sh"
if dpkg --status poblrm >/dev/null 2>&1; then
    echo "POBLRM is already installed, and this test would remove it." >&2
    exit 1
fi

work=$(mktemp -d)
trap 'dpkg --purge poblrm >/dev/null 2>&1; rm -rf "$work"' EXIT
chmod 755 "$work"
install -m 644 "$here/drive_window.py" "$work"
install -d -o nobody "$work/home" "$work/Prüfung 1"
cd "$work/Prüfung 1"

as_user() {
    setpriv --reuid=nobody --regid=nogroup --clear-groups \
        env -i HOME="$home" LANG=C.UTF-8 PATH=/nonexistent "$@"
}

echo "== Install"
home=$work/home
apt-get install --yes --quiet --no-install-recommends "$dist"/poblrm_*.deb
desktop-file-validate /usr/share/applications/poblrm.desktop
test -s /usr/share/icons/hicolor/scalable/apps/poblrm.svg
grep --quiet "GNU LESSER GENERAL PUBLIC LICENSE" /opt/poblrm/licences/PySide6*
grep --quiet "HarfBuzz" "/opt/poblrm/licences/Qt third-party notices.txt"
if find /opt/poblrm | grep -E "libreadline|libgdbm|/pandas/|QtNetwork"; then exit 1; fi

echo "== Enter a cohort, calibrate and export the reports in the window"
install -o nobody -m 644 /opt/poblrm/_internal/poblrm_resources/examples/underway.json trial.json
as_user PATH=/usr/bin xvfb-run --auto-servernum --server-args="-screen 0 1366x768x24" \
    dbus-run-session /usr/bin/python3 "$work/drive_window.py" /usr/bin/poblrm-gui "$PWD/trial.json"
pdftotext report.pdf - | grep "6 cohorts"
grep --quiet '"validation": {' trial.json
if find "$home" -name errors.log -exec cat {} + | grep .; then exit 1; fi

echo "== The command, on the kernels that were shipped"
as_user NUMBA_DEBUG_CACHE=1 /usr/bin/poblrm recommend trial.json >recommended.txt
grep --quiet "data loaded from '/opt/poblrm" recommended.txt
if grep "data saved" recommended.txt; then exit 1; fi
as_user /usr/bin/poblrm simulate trial.json --trials 20 --export results.xlsx | tail -n 1
test -s results.xlsx
as_user /usr/bin/poblrm new all.json --model poblrm-all --levels 4x3
as_user NUMBA_DEBUG_CACHE=1 /usr/bin/poblrm simulate all.json --trials 20 >simulated.txt
grep --quiet "data loaded from '/opt/poblrm.*poblrm_all" simulated.txt
if grep "data saved" simulated.txt; then exit 1; fi

echo "== Uninstall"
dpkg --purge poblrm
for path in /opt/poblrm /usr/bin/poblrm{,-gui} /usr/share/applications/poblrm.desktop; do
    if [ -e "$path" ] || [ -L "$path" ]; then echo "$path was left behind." && exit 1; fi
done

echo "== The portable archive, with a read-only home"
home=$work/locked
mkdir "$home" unpacked
tar --extract --file "$dist"/poblrm-*-linux-*.tar.xz --directory unpacked
as_user unpacked/poblrm/poblrm self-check --record .
grep --quiet "^Passed" poblrm-self-check-*.txt

echo "== The first recommendation of each method, and the second"
home=$work/empty
poblrm() { as_user unpacked/poblrm/poblrm "$@"; }
empty_home() { rm -rf "$home" && install -d -o nobody "$home"; }
empty_home
time_first_advice

echo "The smoke test passed."
