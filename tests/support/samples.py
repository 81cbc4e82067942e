"""One small file of each format, with its optimum."""

from fractions import Fraction

MPS = """\
* Stools and tables
NAME          SHOP
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 E  balance
 G  order
 N  unused
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    stools    profit             0.1   wood                 2
    stools    balance              1   unused               9
    tables    profit             0.2   wood                 3
    tables    balance             -1   order                1
    lathe     profit           -0.05   wood                -4
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       wood                12   order                1
    RHS       profit              -1   balance              3
RANGES
    RNG       balance             -2
BOUNDS
 UP BND       stools               9
 LO BND       tables              -2
 UP BND       tables             7.5
ENDATA
"""
LP = """\
\\ Stools and tables
Maximize
 profit: 0.1 stools + 2e-1 tables
   - .05 lathe + 1
Subject To
 wood: 2 stools + 3 tables - 4 lathe <= 12
 balance: 1 <= stools - tables <= 3
 order: tables > 1
Bounds
 stools <= 9
 -2 <= tables <= 7.5
Generals
 stools tables
Binaries
 lathe
End
"""
OPB = """\
* #variable= 3 #constraint= 2
max: +1.5 x1 x2 -2 ~x3 +1 x2 ;
pair: +1 x1 +1 x2 +1 x3 != 3 ;
+2*x1 -1 x3 < 2 ;
"""
WBO = "soft: 9 ;\n[2] +1 x1 +1 x2 = 2 ;\n[3] +1 x1 >= 1 ;\n-1 x1 -1 x2 >= -1 ;\n"
CNF = "c two clauses\np cnf 3 2\n1 -2 0\n2\n-1 0\n"
OLD_WCNF = "p wcnf 2 4 10\n10 1 2 0\n3 -1 0\n4 -2 0\n2 -1 2 0\n"
NEW_WCNF = "c no header; h is hard\nh 1 2 0\n3 -1 0\n4 -2 0\n2 -1 2 0\n"

#: At most one of three: the LP has 1.5 times the weight, and one clique cut closes the gap.
TRIANGLE = "max: +0.1 a +0.1 b +0.1 c ;\n+1 a +1 b <= 1 ;\n+1 b +1 c <= 1 ;\n+1 a +1 c <= 1 ;\n"

SAMPLES = {
    "shop.mps": (MPS, Fraction("1.85")),
    "shop.lp": (LP, Fraction("1.85")),
    "general.opb": (OPB, 1),
    "soft.wbo": (WBO, 2),
    "clauses.cnf": (CNF, None),
    "old.wcnf": (OLD_WCNF, 4),
    "new.wcnf": (NEW_WCNF, 4),
}
#: The optimum of `LP`, as other tools write it.
SOLUTIONS = [
    "c by another solver\no 1.85\ns OPTIMUM FOUND\nv stools=5 tables=2\nv lathe\n",
    '{"status": "optimal", "solution": {"stools": 5, "tables": 2.0, "lathe": true}}',
    "solution status: optimal\nobjective value: 1.85\nstools 5 \t(obj:0.1)\ntables 2\nlathe 1\n",
    "# Objective value = 1.85\nstools 4.9999999996\ntables 2e0\nlathe 1\n",
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1.85\n# Columns 3\n"
    "stools 5\ntables 2\nlathe 1\n# Rows 1\nwood 10\n",
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1.85\n"
    "Objective_bound 1.85\nMIP_rel_gap 0\n# Columns 3\nstools 5\ntables 2\nlathe 1\n",
    "Optimal - objective value 1.85\n 0 stools 5 0.1\n 1 tables 2 0.2\n 2 lathe 1 0\n",
    'name,value\n"stools",5\ntables;2;\n,\nlathe = 1\n',
    "Optimal - objective value 1.85\n 0 wood 12 0\n 1 lathe 3 0\n"
    " 0 stools 5 0.1\n 1 tables 2 0.2\n 2 lathe 1 0\n",
    "o 1.2\nv stools=2 tables=0 -lathe\no 1.85\nv stools=5\nv tables=2 lathe\ns OPTIMUM FOUND\n",
    "v stools=2 tables=0 -lathe\nv stools=5 tables=2 lathe\n",
    "s OPTIMUM FOUND\nc solution 1, objective 1.85\nv stools=5 tables=2 lathe\n"
    "c solution 2, objective 1.75\nv stools=4 tables=2 lathe\n",
    "Objective 1\n# Columns 2\nstools 0\ntables 0\n"
    "Objective 1.85\n# Columns 3\nstools 5\ntables 2\nlathe 1\n",
]
