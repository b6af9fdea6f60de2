"""Draws a mesh with OpenGL, off screen, and reads the picture back for the one 2D window."""

import ctypes
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pygame

from neurotrain.resources import asset

from .lighting import LIGHTS
from .mesh import Floats, Indices
from .software import Pixels

_log = logging.getLogger(__name__)
_DRIVERS = ("x11", "windows", "offscreen")
_GPU_NODES = ("dri/renderD*", "nvidia[0-9]*", "dxg")
_COLUMNS = (3, 3, 3, 2)
_GROWTH = 256


def obstacle() -> str:
    """Why OpenGL is not to be tried, if it is not."""
    wish = os.environ.get("NEUROTRAIN_OPENGL")
    if wish == "0":
        return "NEUROTRAIN_OPENGL is 0"
    # Mesa would then draw on the processor: no faster than we do, and for 100 MB that cannot be given back.
    if wish != "1" and sys.platform == "linux" and not any(any(Path("/dev").glob(node)) for node in _GPU_NODES):
        return "there is no graphics card"
    if not pygame.display.get_init():
        return "there is no display"
    # Otherwise SDL may present the window through a context of its own, which would swap places with ours.
    if pygame.display.get_driver() not in _DRIVERS or os.environ.get("SDL_FRAMEBUFFER_ACCELERATION") != "0":
        return f"the {pygame.display.get_driver()} window has no plain framebuffer"
    return ""


class OpenGLRenderer:
    """It starts a step a frame, to keep the window alive. `draw` gives None until then, and after any failure."""

    def __init__(self) -> None:
        self.failure = ""
        self.ready = False
        self._window: pygame.Window | None = None
        self._capacity = (0, 0)
        self._starting = self._start()
        self._gl: Any = None

    def draw(self, vertices: Floats, triangles: Indices, size: tuple[int, int]) -> Pixels | None:
        """`vertices` has the columns of `arm.vert`."""
        if self.failure:
            return None
        try:
            self.ready = self.ready or next(self._starting, True)
            return self._draw(vertices, triangles, size) if self.ready else None
        except Exception as error:
            self.close(f"{type(error).__name__}: {error}")
            _log.info("The arm is drawn in software: %s", self.failure)
            return None

    def close(self, reason: str = "closed") -> None:
        """Destroying the window frees its context, and all that was made in it."""
        window, self._window, self.failure, self.ready = self._window, None, reason, False
        if window is not None:
            with suppress(pygame.error):
                window.destroy()

    def _start(self) -> Iterator[bool]:
        if reason := obstacle():
            raise RuntimeError(reason)
        yield False
        if pygame.display.get_driver() == "offscreen":
            os.environ.setdefault("PYOPENGL_PLATFORM", "egl")
        from OpenGL import GL, platform

        self._gl, self._current = GL, platform.PLATFORM.GetCurrentContext
        yield False
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 3)
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 3)
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE)
        self._window = pygame.Window("neurotrain", (16, 16), opengl=True, hidden=True)
        self._context = self._context_now()
        if not self._context:
            raise RuntimeError("there is no context")
        yield False
        self._check_context()
        self._link()
        self._lay_out()
        yield False
        self._try_out()
        _log.info("The arm is drawn with OpenGL: %s", GL.glGetString(GL.GL_RENDERER))
        yield False

    def _context_now(self) -> int | None:
        context = self._current()
        return ctypes.cast(context, ctypes.c_void_p).value if context else None

    def _check_context(self) -> None:
        if self._context_now() != self._context:
            raise RuntimeError("the context was lost")

    def _link(self) -> None:
        gl = self._gl
        program = gl.glCreateProgram()
        for kind, name in ((gl.GL_VERTEX_SHADER, "arm.vert"), (gl.GL_FRAGMENT_SHADER, "arm.frag")):
            shader = gl.glCreateShader(kind)
            gl.glShaderSource(shader, asset("shaders", name).read_text("utf-8"))
            gl.glCompileShader(shader)
            if not gl.glGetShaderiv(shader, gl.GL_COMPILE_STATUS):
                raise RuntimeError(f"{name}: {gl.glGetShaderInfoLog(shader)}")
            gl.glAttachShader(program, shader)
        gl.glLinkProgram(program)
        gl.glUseProgram(program)
        for name, value in LIGHTS.items():
            gl.glUniform3f(gl.glGetUniformLocation(program, name), *value.tolist())
        self._size_uniform = gl.glGetUniformLocation(program, "size")

    def _lay_out(self) -> None:
        """The context is ours alone, so everything is bound once."""
        gl = self._gl
        gl.glBindVertexArray(gl.glGenVertexArrays(1))
        for target in (gl.GL_ARRAY_BUFFER, gl.GL_ELEMENT_ARRAY_BUFFER):
            gl.glBindBuffer(target, gl.glGenBuffers(1))
        for index, count in enumerate(_COLUMNS):
            start = ctypes.c_void_p(4 * sum(_COLUMNS[:index]))
            gl.glEnableVertexAttribArray(index)
            gl.glVertexAttribPointer(index, count, gl.GL_FLOAT, False, 4 * sum(_COLUMNS), start)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, gl.glGenFramebuffers(1))
        self._buffers = gl.glGenRenderbuffers(2)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glEnable(gl.GL_SCISSOR_TEST)

    def _try_out(self) -> None:
        """Some drivers fail in silence, so see that a triangle over one corner comes back as it should."""
        vertices = np.array([[x, y, 0.5, 0, 0, 1, 1, 0, 0, 1, 0] for x, y in ((0, 0), (0, 6), (6, 0))], float)
        pixels = self._draw(vertices, np.array([[0, 1, 2]]), (8, 8))
        if pixels[1, 1] >> 23 != 0x1FF or pixels[7, 7]:
            raise RuntimeError("a test picture came back wrong")

    def _make_room(self, size: tuple[int, int]) -> None:
        gl = self._gl
        width, height = (
            max(now, -(-need // _GROWTH) * _GROWTH) for now, need in zip(self._capacity, size, strict=True)
        )
        if (width, height) == self._capacity:
            return
        kinds = ((gl.GL_RGBA8, gl.GL_COLOR_ATTACHMENT0), (gl.GL_DEPTH_COMPONENT16, gl.GL_DEPTH_ATTACHMENT))
        for buffer, (storage, attachment) in zip(self._buffers, kinds, strict=True):
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, buffer)
            gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, storage, width, height)
            gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, attachment, gl.GL_RENDERBUFFER, buffer)
        self._capacity = width, height

    def _draw(self, vertices: Floats, triangles: Indices, size: tuple[int, int]) -> Pixels:
        gl = self._gl
        self._check_context()
        self._make_room(size)
        gl.glViewport(0, 0, *size)
        gl.glScissor(0, 0, *size)
        gl.glUniform2f(self._size_uniform, *size)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
        for target, array in (
            (gl.GL_ARRAY_BUFFER, np.ascontiguousarray(vertices, np.float32)),
            (gl.GL_ELEMENT_ARRAY_BUFFER, np.ascontiguousarray(triangles, np.uint32)),
        ):
            gl.glBufferData(target, array.nbytes, array, gl.GL_STREAM_DRAW)
        gl.glDrawElements(gl.GL_TRIANGLES, triangles.size, gl.GL_UNSIGNED_INT, None)
        pixels = np.empty(size[::-1], np.uint32)
        gl.glReadPixels(0, 0, *size, gl.GL_BGRA, gl.GL_UNSIGNED_BYTE, ctypes.c_void_p(pixels.ctypes.data))
        if error := gl.glGetError():
            raise RuntimeError(f"error {error}")
        return pixels
