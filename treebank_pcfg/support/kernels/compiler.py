"""Numba's compiler, spared the work that kernels do not need.

Numba optimises every function, and turns it into machine code, before it links that function into its
caller and does both again. A kernel is made of dozens of small functions, ours and Numba's own, that only
run as parts of it. Here they are just tidied, and the kernel is optimised once, as a whole. The wrapper
through which Python calls the kernel is long and runs only once a call, so it is not optimised at all.

This builds on private parts of Numba. Under a release that lacks them, kernels are compiled in the usual way.
"""

from __future__ import annotations

import gc
from typing import Any

from llvmlite import binding as llvm
from numba import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from treebank_pcfg.support.kernels.lowering import lower_leanly

_WRAPPER = "_ZN7cpython"
"""How the name begins of the function through which Python calls a kernel."""


def has_private_parts(codegen: Any) -> bool:
    """Whether this release of Numba has what ``_Library`` calls and overrides."""
    return (
        getattr(codegen, "_library_class", None) in (JITCodeLibrary, _Library)
        and hasattr(codegen, "_pass_builder")
        and hasattr(JITCodeLibrary, "_optimize_functions")
        and hasattr(JITCodeLibrary, "_optimize_final_module")
        and hasattr(llvm.create_new_module_pass_manager(), "add_sroa_pass")
    )


class KernelCompiler(Compiler):  # type: ignore[misc]
    """Compiles a kernel, and every function that it needs, into a ``_Library``."""

    def define_pipelines(self) -> list[Any]:
        (pipeline,), flags = super().define_pipelines(), self.state.flags
        is_lean = not (flags.nrt or flags.boundscheck or flags.debuginfo or config.BOUNDSCHECK)
        if is_lean and has_private_parts(self.state.targetctx.codegen()):
            lower_leanly(pipeline)
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        codegen, was_collecting = self.state.targetctx.codegen(), gc.isenabled()
        if not has_private_parts(codegen):
            return super().compile_extra(function)
        usual, codegen._library_class = codegen._library_class, _Library  # Numba holds a lock meanwhile
        gc.disable()  # the compiler makes millions of objects, and keeps most of them
        try:
            return super().compile_extra(function)
        finally:
            codegen._library_class = usual
            if was_collecting:
                gc.enable()


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """The code of one function."""

    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        """Shorten one function's code by a few quick passes, in place of Numba's full optimisation.

        The code is copied into every function that calls it, so less of it makes compiling faster.
        """
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        module = self._final_module
        defined = [function for function in module.functions if not function.is_declaration]
        if wrappers := [function for function in defined if function.name.startswith(_WRAPPER)]:
            self._optimise_kernel(wrappers)
            return
        for function in defined:
            if function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"  # so that a kernel may get it from several callers
        # Callers link the shared module. Numba makes machine code of the final one, but needs only the
        # variables in which it keeps each function's environment.
        variables = (str(each) for each in module.global_variables if each.linkage == llvm.Linkage.common)
        self._shared_module, self._final_module = module, llvm.parse_assembly("\n".join(variables))

    def _optimise_kernel(self, wrappers: list[Any]) -> None:
        """Optimise a whole kernel: at level 2 if it is lean, which is as fast as Numba's level 3."""
        module, passes = self._final_module, llvm.create_new_module_pass_manager()
        for wrapper in wrappers:
            wrapper.add_function_attribute("noinline")
            wrapper.add_function_attribute("optnone")
        passes.add_always_inliner_pass()  # first, or the small functions are also optimised on their own
        passes.add_global_dead_code_eliminate_pass()
        passes.run(module, self._codegen._pass_builder())
        if any(function.name == "NRT_incref" for function in module.functions):
            super()._optimize_final_module()  # which removes needless counting of references
        else:
            builder = self._codegen._pass_builder(opt=2)
            builder.getModulePassManager().run(module, builder)
