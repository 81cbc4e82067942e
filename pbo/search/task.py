"""What one search is asked to do, and with what emphasis."""

from dataclasses import dataclass, field
from enum import Enum, auto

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
    #: Rounds of presolve: fewer for a program that has been through it.
    rounds: int = 8
    #: Valid rows for the LP to start with.
    cuts: list[PBRow] = field(default_factory=list)
    #: Rows that break symmetry. Heuristics ignore them, so they are not in the program.
    restrictions: list[PBRow] = field(default_factory=list)
    #: Where its search logs its steps, if anywhere.
    proof: ProgramProof | None = None

    @classmethod
    def of(cls, problem: Problem, formula: Formula | None = None) -> "Task":
        program, embedding = Program.of(problem), Embedding.identity(problem.domain, problem.offset)
        proof = None if formula is None else ProgramProof.of(formula, program, problem.offset)
        return cls(program, embedding, problem.domain, proof=proof)


class Duty(Enum):
    """Which of the workers a search is. `parallel/roles.py` says what each does."""

    ALONE = auto()
    LEAD = auto()
    FIRST_FOLLOWER = auto()
    TREE_WORKER = auto()
    SPECIALIST = auto()


@dataclass(frozen=True)
class Role:
    """A search's place among others that run at the same time."""

    duty: Duty = Duty.ALONE
    #: Factors on the shares of its work. The first two count only where both techniques run.
    branch_and_cut: float = 1.0
    conflict_driven: float = 1.0
    heuristics: float = 1.0
    #: The conflict-driven search's scheme, unless the options name one.
    learning: str | None = None
    #: Learned constraints up to this glue are passed on, and offered to the LP.
    shared_glue: int = 2

    @property
    def follows(self) -> bool:
        """Whether it shares a task with a lead, which alone may drop solutions."""
        return self.duty not in (Duty.ALONE, Duty.LEAD)

    @property
    def takes_cubes(self) -> bool:
        return self.duty is not Duty.SPECIALIST

    @property
    def conflicts_in_cube(self) -> bool:
        """Whether the conflict-driven search keeps to its cube, as branch and cut does."""
        return self.duty is Duty.TREE_WORKER
