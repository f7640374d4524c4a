"""Filling Numba's cache once, before the jobs that would each compile the same code."""

from importlib import import_module


def compile_area(home: str) -> str:
    import_module(home).warm_up()
    return f"{home}\n"
