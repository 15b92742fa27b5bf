"""The entry point. It imports nothing until it can answer Ctrl-C without a traceback."""

INTERRUPTED = 130  # the status that shells give a command that SIGINT ended


def main(arguments: list[str] | None = None) -> int:
    try:
        from specc.cli.interrupts import interrupts_kept

        with interrupts_kept():
            from specc.cli.commands import run

            return run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
