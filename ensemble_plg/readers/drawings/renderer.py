"""A program that turns the SVG on its input into a PNG on its output, within limits on memory and time.

It is a process of its own because resvg aborts when it cannot get memory, and cannot be interrupted.
Its arguments are the most bytes, the most seconds, and a style sheet.
"""

import contextlib
import resource
import sys

import resvg_py


def main() -> None:
    """Render once."""
    most_bytes, most_seconds, style = sys.argv[1:]
    caps = {resource.RLIMIT_AS: int(most_bytes), resource.RLIMIT_CPU: int(most_seconds), resource.RLIMIT_CORE: 0}
    for kind, most in caps.items():
        with contextlib.suppress(ValueError, OSError):  # there is a lower limit already, or the system has none
            resource.setrlimit(kind, (most, most))
    text = sys.stdin.buffer.read().decode()
    sys.stdout.buffer.write(resvg_py.svg_to_bytes(text, skip_system_fonts=True, dpi=96, style_sheet=style))


if __name__ == "__main__":
    main()
