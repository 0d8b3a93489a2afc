"""Plate patterns to points, library entries and a report.

`platecal run` calls this with a plan already in the working folder. By hand:

    snakemake --cores 2                                      # the demo, into out/demo
    snakemake --cores 2 --config study=my.yaml out=my-run    # also ranks=N and keep=True

Add --force-use-threads, as `platecal run` does, to save two or three seconds on each job.
"""

from pathlib import Path

from platecal.inputs.data import data_folder
from platecal.workflow.paths import RunFolder
from platecal.workflow.plan import load_plan, prepare_run
from platecal.workflow.workers import run_step

if not config.get("planned"):
    OUT = Path(str(config.get("out", "out/demo"))).resolve()
    if workflow.is_main_process:
        prepare_run(str(config.get("study", data_folder("cases") / "studies" / "demo.yaml")), OUT)

    workdir: str(OUT)


RUN = RunFolder()
PLAN = load_plan(RUN)
# A key is a digest of a point's inputs and of the method's version. No rule matches a finished
# one, so nothing, not even --forceall, can delete hours of solving.
UNSOLVED = PLAN.unsolved(RUN)
RESULTS = sorted({str(RUN.result(job.key)) for job in PLAN.jobs})
MESHED, CHECKED = str(RUN.work / "{key}.meshed"), str(RUN.work / "checked")
PICTURES = str(RUN.pictures / "index.json")


def cost(wildcards):
    return UNSOLVED[wildcards.key].cost


def cores_for(wildcards):
    """The native solver takes, as threads, the cores for which there is no other job."""
    ranks = int(config.get("ranks", 1))
    if UNSOLVED[wildcards.key].solver == "native" and config.get("local"):
        return max(ranks, workflow.cores // len(UNSOLVED))
    return ranks


wildcard_constraints:
    key="|".join(UNSOLVED) or "none",


onstart:
    # The limit on submissions is for clusters. With it, every finished job leaves a timer behind
    # that wakes the scheduler once a second until the run ends.
    if config.get("local"):
        workflow.scheduler.job_rate_limiter = None


localrules:
    all,
    measure,
    fit,
    check,


rule all:
    input:
        RESULTS,
        # A round of `platecal optimise` needs only its points.
        [] if config.get("solve_only") else [RUN.table, RUN.fits, PICTURES, RUN.report, CHECKED],


rule mesh:
    input:
        ancient(RUN.request("{key}")),
    output:
        temp(touch(MESHED)),
    priority: lambda wildcards, **_: cost(wildcards).core_seconds
    resources:
        mem_mb=lambda wildcards: cost(wildcards).megabytes,
        runtime=30,
    run:
        run_step("mesh", wildcards.key)


rule solve:
    input:
        MESHED,
    output:
        RUN.result("{key}"),
    params:
        keep=bool(config.get("keep")),
    # The most expensive first, so that no core waits for a straggler.
    priority: lambda wildcards, **_: cost(wildcards).core_seconds + 1
    threads: cores_for
    resources:
        mem_mb=lambda wildcards: cost(wildcards).megabytes,
        runtime=lambda wildcards: cost(wildcards).minutes_allowed,
    run:
        run_step("solve", wildcards.key, threads, params.keep)


rule measure:
    input:
        RUN.plan,
        RESULTS,
    output:
        RUN.table,
    run:
        run_step("measure")


rule fit:
    input:
        RUN.table,
    output:
        RUN.fits,
    run:
        run_step("fit")


rule pictures:
    input:
        RUN.plan,
        RESULTS,
    output:
        PICTURES,
    resources:
        mem_mb=2000,
        runtime=30,
    run:
        run_step("pictures")


rule report:
    input:
        RUN.fits,
        PICTURES,
    output:
        RUN.report,
    resources:
        mem_mb=1000,
        runtime=15,
    run:
        run_step("report")


rule check:
    input:
        RUN.report,
    output:
        touch(CHECKED),
    run:
        run_step("check")
