#!/usr/bin/env bash
# Installs the package as users do, in fresh environments outside the checkout, and tests it there:
# a wheel that is built from the source archive, and then a git URL.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
WDRO=$(cd "$(dirname "$WDRO")" && pwd)/wdro
export WDRO PYTHONDONTWRITEBYTECODE=1 PIP_DISABLE_PIP_VERSION_CHECK=1
unset PYTHONPATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

quietly() {
    "$@" >log 2>&1 || {
        cat log
        exit 1
    }
}

echo 'python: a source archive, and from it a wheel'
"$PYTHON" -m venv from-wheel
quietly from-wheel/bin/pip install -r "$here/requirements.txt"
quietly from-wheel/bin/python -m build --outdir dist "$here/../.."
quietly from-wheel/bin/pip install dist/*.whl
from-wheel/bin/python -m pytest -q -p no:cacheprovider -W error "$here"

# This one has NumPy alone, and no OpenBLAS; and it is not optimized, which saves minutes.
echo 'python: a git URL'
tar -xzf dist/*.tar.gz
mv wdro-* source
rm source/PKG-INFO
git -C source init -q
git -C source add .
git -C source -c user.name=test -c user.email=test@example.invalid commit -qm source
"$PYTHON" -m venv from-git
quietly env OPENBLAS=0 CFLAGS=-O0 from-git/bin/pip install "git+file://$work/source"
rm -rf source
from-git/bin/python "$here/first_steps.py"
