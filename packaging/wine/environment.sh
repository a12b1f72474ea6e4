# The project's own Wine, outside the checkout. The other scripts here source this.
wine_home=${POBLRM_WINE:-${XDG_CACHE_HOME:-$HOME/.cache}/poblrm-wine}
export WINEPREFIX=$wine_home/prefix WINEARCH=win64 WINEDEBUG=-all LC_ALL=C.UTF-8
# Without winedbg, a crash ends the program instead of opening a dialog that waits for ever.
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d;ucrtbase,mscms=n,b"
# For WINEPATH. Only Python gets them, since they would hide a DLL that the bundle lacks.
python_folders='C:\python;C:\python\Library\bin'
unset PYTHONPATH PYTHONHOME QT_QPA_PLATFORM

# Starts a display and Wine's services. Call stop_wine on exit.
start_wine() {
    local number
    read -r number < <(exec Xvfb -displayfd 3 -screen 0 1366x768x24 -nolisten tcp 3>&1 >/dev/null 2>&1)
    display_server=$!
    export DISPLAY=:$number
    mkdir -p "$WINEPREFIX"
    # The services outlive the command that starts them, and would hold its pipes open.
    wineserver --persistent </dev/null >/dev/null 2>&1
    timeout 600 wine wineboot </dev/null >/dev/null 2>&1
}

# Python under Wine cannot start with a file as its output.
piped() {
    "$@" </dev/null 2>&1 | cat
}

stop_wine() {
    wineserver --kill || true
    kill "${display_server:-}" 2>/dev/null || true
}
