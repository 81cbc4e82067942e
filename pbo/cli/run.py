"""`pbo-opt FILE`: reads, solves and prints the answer."""

import os
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING

import click

from pbo.cli import terminal
from pbo.cli.output import report
from pbo.cli.output.lp_only import LpOnlyBound
from pbo.cli.output.progress import Progress
from pbo.cli.output.screen import Screen, terminal_width
from pbo.cli.output.solution_file import SolutionFile
from pbo.cli.request import Request
from pbo.cli.scheduler import connection
from pbo.cli.signals import Interrupts, Stopped
from pbo.core.decimals import Number
from pbo.errors import UnsupportedOpb, naming
from pbo.model.flat import FlatModel
from pbo.options import Options
from pbo.queries.answer import Question, answer
from pbo.result import Result, Status
from pbo.search.statistics import Statistics
from pbo.solving.context import SolveContext
from pbo.solving.limits import OUT_OF_MEMORY
from pbo.system.saving import check_writable

if TYPE_CHECKING:
    from pbo.solving.proving import ProofFiles


def run(request: Request, options: Options, interrupts: Interrupts) -> Status:
    with ExitStack() as resources:
        return _run(request, options, interrupts, resources)


def _run(
    request: Request, options: Options, interrupts: Interrupts, resources: ExitStack
) -> Status:
    for target in (request.output, request.plot, request.proof, request.proof_formula):
        if target is not None:
            terminal.refuse_overwriting(target, request.file)
            check_writable(target)
    proof, limits = _proof_files(request, options), interrupts.limits()
    progress = Progress(limits.started, json=request.json, quiet=request.quiet)
    lp_only = "-"
    try:
        with interrupts.abortable():
            model = terminal.read_with_warnings(request.file, options.exact)
            if request.relax:
                from pbo.model.relaxing import relaxed

                model = relaxed(model)
            question = Question(_start(request, model), request.solutions, request.explain, proof)
            client = resources.enter_context(connection(request.scheduler))
            with naming(request.file):
                keep_all = request.solutions is not None
                context = SolveContext(
                    model, options, limits, progress, client, keep_all, whole=bool(proof)
                )
    except UnsupportedOpb:
        terminal.say(*["s UNSUPPORTED"] * (not request.json))
        raise
    except Stopped:
        model = FlatModel()
        progress.comment("stopped before the search began")
        if proof is not None:
            terminal.warn("no proof was written, as the search had not begun")
            proof.discard()
        if limits.out_of_memory:
            terminal.warn(OUT_OF_MEMORY)
        seconds = time.monotonic() - limits.started
        result = Result(status="unknown", seconds=seconds, statistics=Statistics().counts())
    else:
        progress.comment(report.size(model.unrelaxed or model))
        progress.solution_file = (
            None if request.output is None else SolutionFile(request.output, model)
        )
        plain_lp = LpOnlyBound(context, progress)
        if progress.comments and model.has_objective:
            progress.meanwhile = plain_lp.try_in_passing
        result = _search(context, question, progress)
        progress.log.finish(result.objective, result.bound, result.status)
        if request.verbose:
            terminal.tell(report.techniques(context))
        if progress.comments and result.bound is not None:
            lp_only = plain_lp.text(may_solve=not interrupts.signalled)
    if request.json:
        terminal.say(report.as_json(result, request))
    else:
        progress.comment(*report.summary(result, lp_only, progress.root))
        if width := terminal_width():
            terminal.say(*Screen(model, width).answer_lines(result, request))
        else:
            terminal.say(*report.answer_lines(result, model, request))
    if request.plot is not None:
        from pbo.core.plots import plot_progress

        plot_progress(progress.log.history, request.plot, os.path.basename(request.file))
    if progress.solution_file and progress.solution_file.error:
        raise progress.solution_file.error
    if proof and proof.error:
        raise proof.error
    return result.status


def _proof_files(request: Request, options: Options) -> "ProofFiles | None":
    if request.proof is None and request.proof_formula is None:
        return None
    from pbo.solving.proving import proof_files

    ours = {os.path.realpath(path) for path in (request.proof, request.proof_formula) if path}
    others = (request.start, request.output, request.plot)
    if not ours.isdisjoint(map(os.path.realpath, filter(None, others))):
        raise click.UsageError("the files of a proof cannot also be the start, output or plot")
    has_workers = options.threads > 1 or request.scheduler is not None
    try:
        return proof_files(request.proof, request.proof_formula, has_workers, terminal.warn)
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def _start(request: Request, model: FlatModel) -> dict[int, Number] | None:
    if request.start is None:
        return None
    from pbo.formats.solutions.reader import read_solutions

    return read_solutions(request.start, model)[0].values


def _search(context: SolveContext, question: Question, progress: Progress) -> Result:
    try:
        result = answer(context, question)
        if progress.solution_file:
            progress.solution_file.keep(result)
        return result
    finally:
        progress.clear()
        if progress.solution_file:
            progress.solution_file.catch_up(now=True)
