"""What one search is asked to do."""

from dataclasses import dataclass, field

from pbo.core.domain import Domain
from pbo.core.problem import Problem
from pbo.core.program import Embedding, Program
from pbo.core.row import PBRow
from pbo.proof.formula import Formula
from pbo.proof.program import ProgramProof


@dataclass(frozen=True, eq=False)
class Task:
    """The part of a program that lies within `domain`."""

    program: Program
    embedding: Embedding
    domain: Domain
    #: Whether its bound is wanted, as that of the problem. A neighbourhood's is not.
    whole: bool = True
    #: Rounds of presolve, if not those of a first presolve.
    rounds: int | None = None
    #: Valid rows for the LP to start with.
    cuts: list[PBRow] = field(default_factory=list)
    #: Learned rows for the kernels to start with. They hold within the incumbent's limit.
    learned: list[PBRow] = field(default_factory=list)
    #: Rows that break symmetry. Heuristics ignore them, so they are not in the program.
    restrictions: list[PBRow] = field(default_factory=list)
    #: Where its search logs its steps, if anywhere.
    proof: ProgramProof | None = None

    @classmethod
    def of(cls, problem: Problem, formula: Formula | None = None) -> "Task":
        program, embedding = Program.of(problem), Embedding.identity(problem.domain, problem.offset)
        proof = None if formula is None else ProgramProof.of(formula, program, problem.offset)
        return cls(program, embedding, problem.domain, proof=proof)
