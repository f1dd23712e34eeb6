# Sourced by the other scripts: set $root, and put a private environment with the project on the PATH.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# use_environment [EXTRAS]: install once, and again when pyproject.toml changes.
use_environment() {
    local venv="$root/.venv" extras="${1:-}"
    local stamp="$venv/installed-${extras:-base}"
    [ -x "$venv/bin/python" ] && [ -e "$venv/bin/pip" ] || create_environment "$venv"
    export PATH="$venv/bin:$PATH"
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing into $venv" >&2
        python -m pip install --quiet --disable-pip-version-check --editable "$root${extras:+[$extras]}" >&2
        cp "$root/pyproject.toml" "$stamp"
    fi
}

# create_environment FOLDER: with $PYTHON, or else python3, if that is recent enough.
create_environment() {
    local python="${PYTHON:-python3}" least
    least=$(sed -n 's/^requires-python = ">=\([0-9.]*\).*/\1/p' "$root/pyproject.toml")
    if ! "$python" -c "import sys; sys.exit(sys.version_info < (${least/./, }))" 2>/dev/null; then
        local found
        found=$("$python" --version 2>&1) || found="not installed"
        echo "error: treebank-pcfg needs Python $least or later, and $python is $found." \
            "Name another, as in PYTHON=python$least $0" >&2
        exit 2
    fi
    "$python" -m venv --clear "$1" >&2
}
