# Sourced by the other scripts: set $root, and put a private environment with the project on the PATH.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# use_environment [EXTRAS]: install once, and again when pyproject.toml changes.
use_environment() {
    local venv="$root/.venv" extras="${1:-}"
    local stamp="$venv/installed-${extras:-base}"
    [ -x "$venv/bin/python" ] || "${PYTHON:-python3}" -m venv "$venv"
    export PATH="$venv/bin:$PATH"
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing into $venv" >&2
        python -m pip install --quiet --disable-pip-version-check --editable "$root${extras:+[$extras]}" >&2
        cp "$root/pyproject.toml" "$stamp"
    fi
}
