"""Loads compiled units and runs them. It imports neither the parser nor the compiler, so a cached
program starts quickly. For example:

    with fresh_machine(SystemHost()):
        LoadedProgram().load(unit)
        status = conclude(run_main("prog", arguments))
"""
