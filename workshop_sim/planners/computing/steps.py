"""Compiles a part of a kernel only as far as the kernel needs.

numba optimises each function with all that it calls, and makes machine code of the result. Deep
in a kernel, that is repeated for every caller above, though only the outermost code is ever run.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unfinished(JITCodeLibrary):
    """Code that is only linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class StepCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Unfinished(state.targetctx.codegen(), "step")
        # numba files each compiled function under its entry point, which must be a new built-in.
        state.targetctx = state.targetctx.subtarget(get_executable=lambda *_: [].append)
        return super().define_pipelines()
