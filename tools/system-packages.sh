#!/bin/sh
# Installs the Debian packages that the tests (or, with "venv", a virtual environment) need, if
# that can be done without a password. Otherwise it says so, and the tests that need them skip.

case $1 in
venv) wanted=python3-venv ;;
*)
    wanted="icont iconx icon-ipl graphviz git make procps"
    wanted="$wanted chromium g++ fonts-dejavu-core emacs-nox elpa-eglot"
    command -v npm >/dev/null || wanted="$wanted npm"
    ;;
esac

if ! command -v apt-get >/dev/null; then
    echo "This system has no apt-get. These packages, or their like, are of use: $wanted"
    exit 0
fi
missing=
for package in $wanted; do
    dpkg-query --show --showformat '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root="sudo --non-interactive"
echo "Installing$missing"
# shellcheck disable=SC2086
$as_root apt-get update -qq &&
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends $missing >/dev/null ||
    echo "Could not install them. To do it yourself: sudo apt-get install$missing"
