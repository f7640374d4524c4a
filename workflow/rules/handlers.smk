# How a run takes charge of its folder and its jobs. docs/cluster.md is the manual.

import os

from hawkesn.study.cluster import leftovers, slurm
from hawkesn.study.run import lock


def name_slurm_destination():
    """Not by `default-resources`, which is evaluated as Python: 2024_01 would become 202401."""
    names = {"slurm_account": "HAWKESN_ACCOUNT", "slurm_partition": "HAWKESN_QUEUE"}
    for resource, variable in names.items():
        for one in workflow.rules if os.environ.get(variable) else []:
            one.resources[resource] = os.environ[variable]


def take_charge():
    """Lock the results, and end the jobs that a dead run left at work on them."""
    on_slurm = workflow.executor_plugin.name == "slurm"
    executor = workflow.scheduler._executor if on_slurm else None
    with plain_errors():
        lock.hold(RESULTS, logger.warning)
        leftovers.begin_run(RESULTS, logger.warning, executor and executor.run_uuid)
    if on_slurm:
        let_squeue_decide(executor)


def let_squeue_decide(executor):
    """Have squeue say when a job is over, and SLURM's executor then say how it went, if it can.

    By itself that executor waits for ever after one failed query, for a job that SLURM has
    forgotten, and for one "CANCELLED by" a user. It also retries a job that SLURM has requeued.
    """
    check, reported = executor.check_active_jobs, set()

    def noting(report_end):
        def report_and_note(job_info, *arguments, **options):
            reported.add(job_info.external_jobid)
            report_end(job_info, *arguments, **options)

        return report_and_note

    def is_in_sight(job_info):
        elsewhere = ("cluster", "clusters", "slurm_cluster")
        return not any(map(job_info.job.resources.get, elsewhere))

    async def check_active_jobs(active):
        watched = {one.external_jobid for one in active if is_in_sight(one)}
        with plain_errors():
            ended = slurm.ended(watched)
        waiting = watched - set(ended)
        async for _ in check(
            [one for one in active if one.external_jobid not in waiting]
        ):
            pass
        for one in active:
            if one.external_jobid in reported:
                continue
            if one.external_jobid not in ended:
                yield one
            elif ended[one.external_jobid] is False:
                executor.report_job_error(one, msg="SLURM lists the job as failed. ")
            else:
                # Snakemake still fails a forgotten job whose outputs are missing.
                executor.report_job_success(one)

    executor.report_job_success = noting(executor.report_job_success)
    executor.report_job_error = noting(executor.report_job_error)
    executor.check_active_jobs = check_active_jobs
