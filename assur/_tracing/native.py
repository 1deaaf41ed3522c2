"""Machine code for LLVM's text, kept in the user's cache folder.

A file is named by all that its code depends on, and starts with its own checksum. It is put in
place whole. So several processes may share the folder, and a stale or broken file is never run.
"""

from __future__ import annotations

import hashlib
import os
import tempfile
import threading
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from assur._errors import needs

_MOST_FILES, _CHECKSUM = 500, 32
# LLVM is not safe in several threads at once.
_lock = threading.RLock()
_loaded: set[int] = set()


@cache
def is_available() -> bool:
    """Tell whether the extra `fast` is installed. It may still fail to load."""
    try:
        return bool(find_spec("llvmlite") and find_spec("numba"))
    except (ImportError, ValueError):
        return False


@cache
def can_load() -> bool:
    """Tell whether LLVM loads and makes code that runs, as it may not on a hardened system."""
    try:
        with _lock:
            Code(_machine().emit_object(module("define void @kernel() { ret void }")))
    except Exception:  # a broken binary package fails in many ways
        return False
    return True


def is_loaded() -> bool:
    return bool(_llvm.cache_info().currsize)


def folder() -> Path:
    from platformdirs import user_cache_dir

    return Path(os.environ.get("ASSUR_CACHE") or user_cache_dir("assur", appauthor=False))


class Code:
    """A function in memory, for as long as this is kept."""

    def __init__(self, machine_code: bytes) -> None:
        llvm = _llvm()[0]
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(machine_code))
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address("kernel")


@lru_cache(maxsize=64)
def compiled(text: str) -> Code:
    with _lock:
        if (code := _read(path := _path(text))) is None:
            _write(path, code := _machine().emit_object(module(text)))
        _loaded.add(hash(text))
        return Code(code)


def is_kept(text: str) -> bool:
    """Tell whether some text has been compiled before."""
    try:
        with _lock:
            return hash(text) in _loaded or _path(text).exists()
    except OSError:
        return False


def module(text: str) -> Any:
    found, machine = _llvm()[0].parse_assembly(text), _machine()
    found.triple, found.data_layout = machine.triple, str(machine.target_data)
    found.verify()
    return found


@cache
def _llvm() -> tuple[Any, str, str]:
    """Return llvmlite's binding, and the processor's name and features."""
    with needs("numba", "fast", 'engine="compiled"'):
        import llvmlite.binding as llvm
    with suppress(RuntimeError):  # only older versions need this, and later ones refuse it
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    features = ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    return llvm, llvm.get_host_cpu_name(), features


def _machine() -> Any:
    llvm, name, features = _llvm()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    static = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, 2, static, "jitdefault", jit=True)


def _path(text: str) -> Path:
    llvm, *processor = _llvm()
    key = repr((text, processor, llvm.llvm_version_info, llvm.get_process_triple()))
    return folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:40]}.kernel"


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _read(path: Path) -> bytes | None:
    try:
        data = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    return data[_CHECKSUM:] if data[:_CHECKSUM] == _checksum(path, data[_CHECKSUM:]) else None


def _write(path: Path, code: bytes) -> None:
    """Keep the code if that is possible, and let the least used files go."""
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(".kernel", dir=path.parent)
        try:
            with open(handle, "wb") as file:
                file.write(_checksum(path, code) + code)
            os.replace(name, path)
        finally:
            Path(name).unlink(missing_ok=True)
        files = sorted(path.parent.glob("*.kernel"), key=lambda each: each.stat().st_mtime)
        for old in files[:-_MOST_FILES]:
            old.unlink()
