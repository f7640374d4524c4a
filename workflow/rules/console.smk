# What `make` prints. Snakemake called by itself, or as a module, prints as it always does.

import atexit

from snakemake.logging import logger

from hawkesn.study.console.watcher import Watcher


def is_whole_run():
    asked = workflow.dag_settings
    return asked and not (asked.targets or asked.until or asked.omit_from)


def watcher_of_run():
    # Taken out of the environment, or a job on a cluster would inherit it.
    from_make = os.environ.pop("HAWKESN_CONSOLE", "")
    asked = workflow.output_settings
    if not from_make or asked.dryrun or asked.quiet:
        return Watcher(RESULTS)
    screens = [one for one in logger.handlers if one.name == "DefaultStreamHandler"]
    wants_details = asked.verbose or asked.printshellcmds or asked.debug_dag
    watcher = Watcher(RESULTS, screens[0] if screens and not wants_details else None)
    logger.addHandler(watcher)
    atexit.register(lambda: watcher.end(is_whole_run()))
    return watcher


WATCHER = watcher_of_run()
