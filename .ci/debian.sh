# Sourced by the scripts that need Debian's packages, from the top of the repository.

install_packages() {
    if ! dpkg --status "$@" >/dev/null 2>&1; then
        local as_root=$([ "$(id -u)" = 0 ] || echo sudo)
        $as_root apt-get update --quiet
        $as_root apt-get install --yes --quiet --no-install-recommends "$@"
    fi
}

# After this, `wine` runs a Windows build. Its server stays up until the script ends, since it is slow to start.
start_wine() {
    install_packages gcc-mingw-w64-x86-64 wine wine64
    export WINEPREFIX=$PWD/target/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8
    mkdir -p "$WINEPREFIX"
    wineserver --persistent || true
    trap 'wineserver --kill' EXIT
    wine wineboot >/dev/null 2>&1
    x86_64-w64-mingw32-gcc -shared .ci/wine/bcryptprimitives.c -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
}
