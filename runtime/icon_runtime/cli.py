import sys, os


def main():
    from icon_runtime.stack import deep

    def go():
        from pathlib import Path
        from icon_runtime.program.loader import load_file
        from icon_runtime.translation import translate, Options
        from icon_runtime.loading import Image
        from icon_runtime.execution import run_main, conclude
        from icon_runtime.machine.state import M
        from icon_runtime.machine.host import SystemHost

        p = load_file(Path(sys.argv[1]))
        if p.problems:
            print(*p.problems, sep="\n", file=sys.stderr)
            return 1
        u = translate(
            p,
            Options(
                ports="PORTS" in os.environ,
                ticks="PORTS" in os.environ,
                tracing="TRACE" in os.environ,
            ),
        )
        M.reset(SystemHost())
        Image().load(u)
        return conclude(run_main(sys.argv[1], sys.argv[2:]))

    s = deep(go)
    sys.stdout.flush()
    os._exit(s)
