"""Secrets typed at a real terminal."""

import os
import select
import subprocess
import sys

import pytest

pty = pytest.importorskip("pty")

SECRET = "Zażółć-gęślą 7"
ASK = """
from sstlims.cli.lab import prompts
from sstlims.errors import InputError
for _ in range(3):
    try:
        print(ascii(prompts.new_secret("new password")))
    except InputError as error:
        print(error)
"""


def test_a_new_secret_is_typed_twice_and_never_shown():
    keyboard, terminal = pty.openpty()
    command = [sys.executable, "-X", "utf8", "-c", f"import os; os.login_tty(os.dup(0))\n{ASK}"]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as process:
        screen = b""
        try:
            for count, keys in enumerate((f"{SECRET}\n", f"{SECRET}\n", f"{SECRET}\n", "other\n", "\x04", ""), 1):
                while (screen.count(b": ") < count) if keys else (b"not given" not in screen):
                    assert select.select([keyboard], [], [], 60)[0], screen
                    screen += os.read(keyboard, 1024)
                os.write(keyboard, keys.encode())
        finally:
            process.kill()
            os.close(keyboard)
            os.close(terminal)
    assert screen.decode().splitlines() == [
        *("New password: ", "New password, again: ", ascii(SECRET)),
        *("New password: ", "New password, again: ", "the new password was typed differently the second time"),
        *("New password: ", "the new password was not given"),
    ]
