"""Compiling each kernel once.

Numba optimises every function together with all that it calls, and makes machine code of it, though
only the entry points ever run on their own. That would be most of the time spent compiling.
"""

from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary

from tdvrp.solver.kernels.indexing import ForwardIndexingCompiler


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    """A function that stays LLVM's text until an entry point takes it in."""

    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        """Only enough to make it short. The entry point optimises it in full."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        # Numba stores each function's environment in a variable, so the variables alone are compiled.
        variables = self._codegen._create_empty_module(self.name)
        for variable in self._final_module.global_variables:
            if "NumbaEnv" in variable.name:
                ir.GlobalVariable(variables, ir.IntType(8).as_pointer(), variable.name).linkage = "common"
        for variable in variables.global_values:
            variable.initializer = variable.value_type(None)
        self._final_module = binding.parse_assembly(str(variables))
        super()._finalize_final_module()


class LinkedOnlyCompiler(ForwardIndexingCompiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "kernel"), *others)


class _Entry(JITCodeLibrary):  # type: ignore[misc]
    """An entry point with all that it calls, which nothing else does. LLVM may so drop unused arguments."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "internal"
        # Numba's first pass is only for counting references, which kernels do not.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class EntryCompiler(ForwardIndexingCompiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        library = _Entry(target.codegen(), "entry")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)
