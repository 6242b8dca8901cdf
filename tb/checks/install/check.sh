#!/bin/sh
# Installs from the source archive and from a clone of it, deletes the source, and uses each copy.
# Usage: check.sh ARCHIVE
set -eu

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/origin"
tar -xzf "$1" -C "$work/origin" --strip-components=1

# Both builds are in one place, so that the second can reuse the first one's compiling.
export PATH="/usr/lib/ccache:$PATH"
source=$work/source

make_there() {
    ${MAKE:-make} -s BUILD=build SIM=verilator DESTDIR= "$@" >"$work/log" 2>&1 || { cat "$work/log" && exit 1; }
}

try() {
    prefix=$work/$1
    echo "INSTALL from the $1"
    make_there -C "$source" install PREFIX="$prefix" CFLAGS=-O0 CXXFLAGS=-O0
    rm -rf "$source" "$work/user"
    mkdir "$work/user"
    cp "$here"/shells.* "$work/user"
    (cd "$work/user" && MAKEFLAGS='' sh "$here/use.sh" "$prefix")
    make_there -C "$work/origin" uninstall PREFIX="$prefix"
    if find "$prefix" -mindepth 1 \( ! -type d -o -name '*ccdtg*' \) | grep .; then
        echo "uninstall left these" >&2
        exit 1
    fi
}

cp -R "$work/origin" "$source"
try archive

git -C "$work/origin" init -q
git -C "$work/origin" add -A
git -C "$work/origin" -c user.name=check -c user.email=check@localhost commit -qm Source
git clone -q "file://$work/origin" "$source"
try clone
