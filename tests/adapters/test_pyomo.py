from random import Random

import pyomo.environ as pyo
import pyomo.kernel
import pytest
from pyomo.gdp import Disjunction
from small_programs import SmallProgram

import pbo.adapters.pyomo


def solve(model, **keywords):
    return pyo.SolverFactory("pbo").solve(model, **keywords)


def condition(model, **keywords):
    return solve(model, **keywords).solver.termination_condition


def workshop():
    model = pyo.ConcreteModel("workshop")
    model.stools = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(None, 9))
    model.lathe = pyo.Var(within=pyo.Binary)
    model.stock = pyo.Param(initialize=7, mutable=True)
    model.profit = pyo.Objective(expr=1.5 * model.stools - 2 * model.lathe + 1, sense=pyo.maximize)
    model.wood = pyo.Constraint(expr=2 * model.stools <= model.stock + 6 * model.lathe)
    return model


@pytest.mark.parametrize("seed", range(40))
def test_against_brute_force(seed):
    program, model = SmallProgram(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(4), within=pyo.Integers, bounds=lambda _, j: program.bounds[j])
    model.cost = pyo.Objective(
        expr=program.offset + sum(cost * model.x[j] for j, cost in enumerate(program.costs)),
        sense=pyo.maximize if program.maximise else pyo.minimize,
    )
    model.parts = pyo.Block(range(3))
    for part, (lower, coefs, upper) in zip(model.parts.values(), program.rows, strict=True):
        part.total = pyo.Expression(expr=sum(a * model.x[j] for j, a in enumerate(coefs)) + 2.5)
        lower, upper = (None if side is None else side + 2.5 for side in (lower, upper))
        part.row = pyo.Constraint(expr=(lower, part.total, upper))
    if program.optima and seed % 2:
        model.x[0].fix(min(program.optima)[0])
    results = solve(model, options={"threads": 2 if seed == 1 else 1})
    assert results.solver.termination_condition == ("optimal" if program.optima else "infeasible")
    assert pyo.check_optimal_termination(results) == bool(program.optima)
    if program.optima:
        assert tuple(x.value for x in model.x.values()) in program.optima
        assert results.problem.lower_bound == results.problem.upper_bound == program.optimum


def test_each_solve_sees_the_model_as_it_stands():
    model, solver = workshop(), pyo.SolverFactory("pbo")
    assert solver.available() and solver.warm_start_capable() and len(solver.version()) == 3

    def best():
        pyo.assert_optimal_termination(solver.solve(model))
        return model.stools.value, model.lathe.value

    assert best() == (6, 1)
    model.stock = 30
    assert best() == (9, 0)
    model.lathe.fix(1)
    model.rules = pyo.Block()
    model.rules.few = pyo.Constraint(expr=model.lathe * model.stools <= 4)
    assert best() == (4, 1)
    model.rules.few.deactivate()
    assert best() == (9, 1)
    model.rules.few.activate()
    model.rules.deactivate()
    assert best() == (9, 1)
    model.stools.fix(2)
    assert (best(), solver.result.objective) == ((2, 1), 2)
    model.stock = -9
    assert solver.solve(model, explain=True).solver.termination_condition == "infeasible"
    assert solver.result.conflict == ("wood",)


def test_loading_later():
    model = workshop()
    model.spare = pyo.Var(initialize=5)
    results = solve(model, load_solutions=False)
    assert (model.stools.value, len(results.solution), results.solution.gap) == (None, 1, 0)
    model.solutions.load_from(results)
    assert (model.stools.value, model.stools.stale) == (6, False)
    assert (model.spare.value, model.spare.stale) == (5, True)
    results = solve(model)
    assert len(results.solution) == 0
    model.solutions.store_to(results)
    assert results.solution.variable["stools"] == {"Value": 6}


def test_a_block_alone_with_a_variable_from_outside():
    model = workshop()
    model.part = pyo.Block()
    model.part.row = pyo.Constraint(expr=3 * model.stools == 27)
    assert (condition(model.part), model.stools.value, model.lathe.value) == ("optimal", 9, None)


def test_continuous_unbounded_and_long_numbers():
    model = pyo.ConcreteModel()
    assert condition(model) == "optimal"
    model.flow, model.n = pyo.Var(), pyo.Var(within=pyo.Integers, bounds=(0, 10**18))
    model.level = pyo.Constraint(expr=4 * model.flow + 0.1 >= 1.1)
    model.count = pyo.Constraint(expr=model.n + 2 == 2**55 + 3)
    model.cost = pyo.Objective(expr=model.flow)
    assert (condition(model), model.flow.value, model.n.value) == ("optimal", 0.25, 2**55 + 1)
    model.cost.sense = pyo.maximize
    assert (condition(model), model.flow.value) == ("unbounded", 0.25)


def test_limits():
    random, model = Random(0), pyo.ConcreteModel()
    model.x = pyo.Var(range(60), within=pyo.Binary, initialize=0)
    model.rows, missing = pyo.ConstraintList(), 0
    for _ in range(7):
        weights = [random.randint(1, 99) for _ in model.x]
        slack = sum(weights) // 2 - sum(w * model.x[j] for j, w in enumerate(weights))
        model.rows.add(slack >= 0)
        missing += slack
    model.cost = pyo.Objective(expr=missing)
    results = solve(model, timelimit=0.3, warmstart=True)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert results.problem.lower_bound < results.problem.upper_bound == pyo.value(missing)
    with pytest.warns(UserWarning, match="memory limit"):
        assert condition(model, memory_limit=1) == "resourceInterrupt"
    assert condition(model, options_string="TimeLimit=0") == "maxTimeLimit"
    assert condition(model, options={"mip_rel_gap": 1, "time_limit": 60}) == "optimal"
    solver = pyo.SolverFactory("pbo", options={"mipgapabs": 10**6})
    assert pyo.check_optimal_termination(solver.solve(model, options={"seed": 1}))
    assert (solver.result.status, dict(solver.options)) == ("feasible", {"mipgapabs": 10**6})


def test_a_warm_start_and_the_log(capsys):
    model = workshop()
    model.stools.set_value(2.0000001, skip_validation=True)
    model.lathe.value = 1
    assert condition(model, warmstart=True, on_solution=lambda _: True) == "userInterrupt"
    assert model.stools.value == 2
    capsys.readouterr()
    solve(model, tee=True)
    assert capsys.readouterr().out.split()[-4:] == ["8", "8", "0.00%", "(optimal)"]


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.stools * m.lathe <= 3), r"'odd' is not linear.*stools\*"),
        (lambda m: pyo.Constraint(expr=pyo.sin(m.stools) <= 3), "'odd' is not linear.*sin"),
        (lambda m: pyo.Constraint(expr=m.blank * m.stools <= 3), "'odd' cannot be evaluated"),
        (lambda m: pyo.Constraint(expr=m.stools <= m.blank), "blank"),
        (lambda m: pyo.Constraint(expr=m.size <= 3), "domain of 'size'"),
        (lambda m: pyo.Objective(expr=m.stools), "'profit' and 'odd' are both active"),
        (lambda m: pyo.SOSConstraint(var=m.pair, sos=3), "'odd' is not of kind 1 or 2"),
        (lambda m: pyo.LogicalConstraint(expr=~m.flag), "LogicalConstraint 'odd'"),
        (lambda m: Disjunction(expr=[m.stools <= 1, m.stools >= 8]), "Disjunct.* 'odd"),
    ],
)
def test_what_is_refused_is_named(component, message):
    model = workshop()
    model.blank, model.size = pyo.Param(mutable=True), pyo.Var(within={1, 2, 7})
    model.pair, model.flag = pyo.Var([1, 2]), pyo.BooleanVar()
    model.odd = component(model)
    with pytest.raises(ValueError, match=message):
        solve(model)


def test_a_disjunction_once_transformed():
    model = workshop()
    model.either = Disjunction(expr=[model.stools <= 2, model.stools >= 8])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert (condition(model), model.stools.value) == ("optimal", 2)


def test_bad_arguments():
    with pytest.raises(ValueError, match="create_instance"):
        solve(pyo.AbstractModel())
    for other in (pyomo.kernel.block(), pbo.Model()):
        with pytest.raises(TypeError, match=r"pyomo\.environ"):
            solve(other)
    model = workshop()
    with pytest.raises(TypeError, match="no option 'nodes'"):
        solve(model, options={"nodes": 5})
    with pytest.warns(UserWarning, match="logfile"):
        solve(model, logfile="run.log", keepfiles=False)
    model.iis = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.warns(UserWarning, match="suffix 'iis'"):
        solve(model)


@pytest.mark.parametrize(
    "arguments",
    [
        {"skip_trivial_constraints": True},
        {"io_options": {"symbolic_solver_labels": True, "file_determinism": 20}},
        {"options": {"threads": 0, "sec": 60, "limits/gap": 0}},
    ],
)
def test_takes_the_arguments_of_other_solvers(arguments):
    assert condition(workshop(), **arguments) == "optimal"


def test_leaves_no_other_solvers_duals():
    model = workshop()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.dual[model.stools] = 3
    model.none = pyo.Constraint(expr=model.stools <= -1)
    assert condition(model) == "infeasible"
    assert not len(model.dual)


def test_duals_reduced_costs_and_slacks():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(1, 9))
    model.gain = pyo.Objective(expr=3 * model.x + model.y, sense=pyo.maximize)
    model.band = pyo.Constraint(expr=pyo.inequality(1, 2 * model.x + model.y, 8))
    model.loose = pyo.Constraint(expr=model.x <= 5)
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in "abc")
    solve(model)
    assert (model.dual[model.band], model.dual[model.loose]) == (1.5, 0)
    assert (model.rc[model.x], model.rc[model.y], model.slack[model.loose]) == (0, -0.5, 1.5)
