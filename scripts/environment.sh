# Sourced by the other scripts. `prepare [EXTRA]` makes .venv, or $VENV, and installs the project in it, when needed.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VENV:-$root/.venv}

is_usable() {
    "$1" -c 'import sys, venv, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

find_python() {
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.{19..11} python; do
        if is_usable "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    echo "Python 3.11 or later, with its venv module, is needed; install it, or name it in PYTHON." >&2
    return 1
}

# Every released Python that will do, on the path or under pyenv, from the oldest to the newest.
all_pythons() {
    local describe='import sys; sys.version_info.releaselevel == "final" and print(sys.version.split()[0], sys.executable)'
    for candidate in python3 python3.{11..19} "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python3; do
        if is_usable "$candidate"; then "$candidate" -c "$describe"; fi
    done | sort --stable --version-sort --key 1,1 | cut -d ' ' -f 2-
}

prepare() {
    local stamp=$venv/installed${1:+-$1} wanted python
    wanted="$root $(cksum <"$root/setup.cfg")"
    if [ -x "$venv/bin/python" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
        return
    fi
    echo "Installing into $venv; this takes a minute, once." >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv "$venv" >&2
    fi
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${1:+[$1]}" >&2
    echo "$wanted" | tee "$venv/installed" >"$stamp"
}
