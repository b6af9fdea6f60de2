"""Speaks with whatever voice the system has. The text goes by standard input, and never through a shell."""

import shutil
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress

from neurotrain.session.background import in_background

_WINDOWS_SCRIPT = (
    "Add-Type -AssemblyName System.Speech; $s = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "$v = $s.GetInstalledVoices() | Where-Object {{ $_.VoiceInfo.Culture.Name -like '{language}*' }} "
    "| Select-Object -First 1; if ($v) {{ $s.SelectVoice($v.VoiceInfo.Name) }}; "
    "$r = New-Object IO.StreamReader([Console]::OpenStandardInput(), [Text.Encoding]::UTF8); $s.Speak($r.ReadToEnd())"
)


def speech_command(language: str, platform: str = sys.platform) -> list[str] | None:
    """A command that speaks its standard input, if there is one."""
    candidates = {
        "win32": [
            ["powershell", "-NoProfile", "-NonInteractive", "-Command", _WINDOWS_SCRIPT.format(language=language)]
        ],
        "darwin": [["say", "-f", "-"]],
    }.get(platform, [[name, "-b", "1", "-v", language, "--stdin"] for name in ("espeak-ng", "espeak")])
    return next(([path, *arguments] for name, *arguments in candidates if (path := shutil.which(name))), None)


class Voice:
    """Says one thing at a time: the next cuts it short."""

    def __init__(self, language: str):
        self._command = speech_command(language)
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = 0

    @property
    def available(self) -> bool:
        return self._command is not None

    def say(self, text: str) -> Future[bool]:
        """Returns at once. The future is False if the system could not speak."""
        self.hush()
        turn = self._turn
        return in_background(lambda: self._speak(text, turn))

    def hush(self) -> None:
        with self._lock:
            self._turn += 1
            if self._process:
                with suppress(OSError):
                    self._process.terminate()

    def _speak(self, text: str, turn: int) -> bool:
        if self._command is None:
            return False
        quiet, no_console = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
        try:
            process = subprocess.Popen(
                self._command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, creationflags=no_console
            )
        except OSError:
            return False
        with self._lock:
            if turn == self._turn:
                self._process = process
            else:
                text = ""
        process.communicate(text.encode())
        return process.returncode == 0 or turn != self._turn
