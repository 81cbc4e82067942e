"""Every number that steers the search and its workers, with what it trades.

None of them can change an answer. Work is counted, never timed: a unit is about one access to
memory, and a second is some 70 million. A share is a claim on the work, against 1 for branch and
cut. Tests and ablations pass other values, as `Options(_parameters=...)`.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Parameters:
    # The schedule

    #: Techniques that do not run, by the names that `--verbose` shows, or "Diving".
    off: frozenset[str] = frozenset()
    #: A technique's turn. Shorter ones share the time more evenly, and cost more in Python.
    slice_work: int = 1_000_000
    #: A heuristic that keeps failing still gets this fraction of its share.
    first_floor: float = 0.02
    #: The fraction grows up to this in a long run, which is likely to end with no proof.
    last_floor: float = 0.15
    #: The work in which that fraction would grow by 1.
    floor_work: int = 1_500_000_000
    #: A technique's share follows its *pace*, against the tree's. The pace is the part of the
    #: gap that it would have closed with all recent work. This much is as good as none.
    idle_pace: float = 0.03
    #: Where solutions close the gap, that counts so many times.
    solution_weight: float = 3.0
    #: Gains fade with this power of the search's age.
    fading_power: float = 3.0
    #: The least and the largest factor on a share that follows from that.
    least_factor: float = 0.2
    most_factor: float = 5.0
    #: The conflict-driven search's share before that factor, against 1 for branch and cut.
    conflict_share: float = 0.5
    #: With more non-zeros a proof is unlikely, so the heuristics' shares grow in proportion.
    proof_nonzeros: int = 400_000
    #: Symmetry is sought only after this work, within which most searches end.
    symmetry_delay: int = 15_000_000
    #: Its share from then on.
    symmetry_share: float = 0.3
    #: Independent components are searched apart only after this work.
    components_delay: int = 15_000_000
    #: Their share from then on. It is high, as one tree multiplies their sizes.
    components_share: float = 20.0
    #: More components are searched in this many groups, which bounds the memory.
    component_groups: int = 16
    #: Work for each non-zero between two checks of a solution, each of which is a full pass.
    check_work: int = 20

    # Presolve

    #: Rounds of the first presolve.
    presolve_rounds: int = 8
    #: Rounds on a program that has been presolved before, where little is left to find.
    later_presolve_rounds: int = 3
    #: Once the root has fixed this share of the variables, the search presolves again,
    restart_share: float = 0.25
    #: unless that gives up a tree of more than this work times the share squared.
    restart_tree_work: int = 100_000_000
    #: The most learned rows of low glue that outlive that presolve. Half may be cores.
    kept_learned: int = 2000

    # Large programs

    #: From this size on, the linear-time techniques come first, as presolve takes long.
    opening_nonzeros: int = 100_000
    #: They end after this much work a non-zero with no progress,
    least_opening_patience: int = 60
    #: or up to this much where many rows will make the simplex method slow.
    most_opening_patience: int = 600
    #: They end at once if reduced costs can fix this share of the variables.
    opening_fixed_share: float = 0.97
    #: With more columns, one cold pivot can take seconds, so a first basis is guessed,
    crash_columns: int = 15_000
    #: if there are fewer rows than this, so that any basis is quick to factorise.
    crash_rows: int = 1500
    #: The first-order method gets this work a non-zero for that guess.
    crash_work: int = 200
    #: Its point guides heuristics once its bound is within this share of the gap of the LP's.
    usable_error: float = 0.1
    #: Within this share, it rests.
    converged_error: float = 0.005
    #: From this size on, local search keeps to the columns of low reduced cost.
    pricing_nonzeros: int = 300_000
    #: From this size on, neighbourhoods start later and smaller: each costs a full pass.
    neighbourhood_nonzeros: int = 100_000

    # The LP

    #: A solve pauses after this work. HiGHS loses some progress at each pause.
    lp_slice_work: int = 10_000_000
    #: A row leaves the LP after so many solves with no dual. Sooner keeps the LP small.
    stale_age: int = 30
    #: With fewer inequalities, all stay in the LP: leaving would save next to nothing.
    all_rows_below: int = 100
    #: From this size on, rows enter the LP only when violated, however few they are.
    lazy_lp_nonzeros: int = 1_000_000
    #: A first solve that takes longer than this gets one try of the interior-point method,
    interior_delay: int = 35_000_000
    #: but no sooner than after this work an entry, a third of what the try will take.
    interior_delay_per_entry: int = 400
    #: The try cannot be resumed, so it holds the thread for at most this work,
    interior_work: int = 500_000_000
    #: which would not be enough beyond this size.
    interior_nonzeros: int = 400_000

    # Cuts

    #: The most rounds at the root.
    root_rounds: int = 100
    #: The same in a neighbourhood, whose bound nobody needs.
    neighbourhood_rounds: int = 8
    #: The rounds stop once the last so many
    stall_rounds: int = 2
    #: have brought less than this share of all their gain,
    stall_share: float = 0.2
    #: or this share in a mixed program, whose big-Ms leave far more to gain,
    mixed_stall_share: float = 0.02
    #: and also less than this share of the gap,
    first_gap_share: float = 0.06
    #: or this share once the tree has proved large.
    later_gap_share: float = 0.005
    #: By then so many rounds must stall: a degenerate LP may take several to move.
    later_stall_rounds: int = 10
    #: The most work for a mixed program's first rounds, which delay its dive and its tree.
    mixed_root_work: int = 100_000_000
    #: Rounds go on past their work while a doubling of all work would close this share of the
    #: gap, which is about what it does in a tree.
    doubling_share: float = 0.1
    #: That gap counts as at most so many times what the root has gained.
    gap_per_gain: int = 5
    #: A round adds this many cuts. Small rounds get further, and take more solves.
    round_cuts: int = 30
    #: It adds one more for so many rows of the LP,
    rows_per_cut: int = 8
    #: or in a mixed program at least this many for each fractional variable.
    cuts_per_fraction: int = 1
    #: Its cuts have at most this many non-zeros, and half as many as the LP has.
    round_nonzeros: int = 2000
    #: A slack cut leaves at the root after so many solves with no dual,
    root_cut_age: int = 3
    #: and below the root after so many.
    node_cut_age: int = 10
    #: Whether a family sits out rounds if its cuts are not taken, or are few for its work.
    families_rest: bool = True
    #: Probing for the conflict graph: more finds more cliques, and delays the first cut.
    graph_probing_work: int = 4_000_000
    #: The most cuts of a round below the root.
    node_cuts: int = 20
    #: They have at most one non-zero for so many of the LP's.
    node_cut_growth: int = 10
    #: Only so many first nodes of a plunge get them: those have the largest subtrees.
    cut_depth: int = 8
    #: A node gets another round if the last one gained this share of what a branch does.
    node_round_gain: float = 0.5
    #: Those rounds may take this much work,
    free_node_cut_work: int = 1_000_000
    #: and this share of the tree's,
    least_node_cut_share: float = 0.02
    #: and this share more if they gain as much for their work as branches do,
    node_cut_share: float = 3.0
    #: but no more than this share,
    most_node_cut_share: float = 0.5
    #: nor than the tree's work over this. Cuts slow every LP, which only a large tree repays.
    node_cut_ramp: int = 1_500_000_000

    # The tree

    #: If the root LP takes longer, the first-order method stands in for it.
    quick_root_work: int = 15_000_000
    #: The work before the first return to the root, where cuts go on,
    revisit_work: int = 20_000_000
    #: and the factor by which it grows.
    revisit_growth: float = 2.5
    #: Those cuts get this share of the work since the last time.
    revisit_share: float = 0.5
    #: A plunge leaves a node whose bound is above its first by this percentage of the gap,
    plunge_percent: int = 25
    #: unless it is one of so many first ones, whose LPs are the quickest to solve.
    least_plunge: int = 3
    #: A plunge ends after so many nodes. Longer ones cost less a node, and delay the bound.
    plunge_nodes: int = 100
    #: With more open nodes the search is depth first, which bounds the memory.
    open_nodes: int = 300_000
    #: Open nodes keep their parents' bases while those take less memory than this.
    basis_bytes: int = 100_000_000
    #: In a variable's score, against 1 for its pseudo-costs: its part in recent conflicts,
    activity_weight: float = 1.0
    #: which says less in a mixed program, where most nodes end at an LP's bound,
    mixed_activity_weight: float = 0.2
    #: the bounds that its branches have implied,
    inference_weight: float = 0.01
    #: and how often they were refuted.
    cutoff_weight: float = 0.01
    #: The most variables that strong branching looks at.
    branching_candidates: int = 20
    #: It stops after so many in a row that are not the best.
    lookahead: int = 4
    #: It trusts a pseudo-cost that has so many observations.
    reliability: int = 2
    #: Observations from before a presolve count this much.
    history_weight: float = 0.5
    #: Its pivots for each side. More give better estimates.
    strong_pivots: int = 30
    #: Its share of the search's work.
    strong_share: float = 0.2
    #: At the top of the tree it has this share more,
    strong_boost: float = 0.4
    #: up to this much work.
    strong_head_start: int = 100_000_000
    #: In a larger LP, those pivots may take seconds, and cannot be interrupted.
    strong_nonzeros: int = 500_000
    #: Dives from nodes get this share of the tree's work, and more once they find solutions.
    dive_share: float = 0.03
    #: They get this share in a mixed program whose gap is over a tenth, less for each that fails.
    far_dive_share: float = 0.1
    #: From this fraction on, the up branch goes first: it settles more than the down branch.
    up_fraction: float = 0.3

    # The conflict-driven search

    #: The first turn of the core-guided and of the solution-improving search. Turns grow.
    first_turn: int = 2_000_000
    #: Cores keep the turn while they would close the gap in so many more,
    core_turns: int = 20
    #: or so many in a 0-1 program, where a core gains more than one step of an integer.
    binary_core_turns: int = 1000
    #: A core that took fewer conflicts is taken as it is: the next is cheaper than a smaller one.
    minimising_conflicts: int = 3
    #: Making one smaller may take so many times the work of finding it,
    minimising_factor: int = 8
    #: and each try to do without one of its literals so many times.
    minimising_try: float = 0.4
    #: In the order of decisions, a 1 at the LP's point counts as so many conflicts.
    lp_guidance: int = 100

    # Heuristics

    #: A dive gives up after so many conflicts,
    dive_conflicts: int = 10
    #: or so many in a mixed program, where it is the main source of solutions.
    mixed_dive_conflicts: int = 40
    #: Such a dive may take this many times its work, once half of its fractions are gone.
    dive_overrun: int = 3
    #: When short of work, it rounds as if it had so many steps left. More are slower and better.
    least_dive_steps: int = 8
    #: The least work for one neighbourhood. With more, they are larger and fewer.
    neighbourhood_work: int = 3_000_000
    #: A mixed program's get this many times as much, as they must solve LPs,
    mixed_neighbourhood_factor: int = 5
    #: and keep their share for this much work with no success.
    mixed_neighbourhood_patience: int = 120_000_000
    #: All but RINS wait for this work, as they only help searches that will not end soon.
    neighbourhood_delay: int = 200_000_000
    #: Feasibility Jump starts anew after this work. Then it doubles.
    jump_restart_work: int = 5_000_000
    #: Dispatching waits for this work, as it needs a kernel of its own,
    dispatching_delay: int = 20_000_000
    #: and gives a schedule up after this much for each non-zero.
    dispatching_work: int = 2000
    #: The first dive on the first-order LP rounds this share of the fractions at a time,
    dive_pace: float = 0.3
    #: with this many iterations in between.
    dive_iterations: int = 20
    #: Each later dive is slower, and so more careful, by this factor.
    dive_slowing: float = 1.6
    #: It gives up after so many dives in a row with no solution.
    dive_failures: int = 4
    #: The work for a search from a dive's dead end.
    dive_search_work: int = 10_000_000

    # Starts

    #: The work for repairing a start that the user gives.
    repair_work: int = 60_000_000
    #: The last solution of an edited model gets this share of the work of its longest search,
    repair_share: float = 0.15
    #: unless that is less than this: such a model is as quickly solved anew.
    least_repair_work: int = 1_000_000

    # Workers

    #: The lead works alone this long, so that easy models pay for no process.
    solo_work: int = 6_000_000
    #: If its first presolve takes longer, workers seek solutions meanwhile.
    heuristic_worker_seconds: float = 0.5
    #: How often it looks for a follower's proof in the middle of a turn.
    poll_seconds: float = 0.005
    #: A worker that leaves so many instructions unanswered gets no more shared rows.
    backlog: int = 100
    #: After this much work with no report, the lead does the first follower's part too.
    silence_work: int = 200_000_000
    #: Work between two routine reports. Fewer reports share less, and cost less.
    report_work: int = 2_500_000
    #: A longer learned row is not worth another worker's time.
    shared_length: int = 30
    #: All workers together share at most so many rows at a time, as each takes in all.
    shared_rows: int = 200
    #: The lead gives nodes away once its tree, times the followers, has taken this work.
    sharing_work: int = 10_000_000
    #: The most nodes that a worker gives away at once. More last longer, and are slower to send.
    parcel_nodes: int = 32
    #: A worker gets more nodes once its bound is above the least by this share of the gap.
    imbalance: float = 0.1
    #: The factor on the heuristics of a worker that waits for nodes.
    idle_heuristics: int = 5
    #: An idle worker takes another's nodes after this long, in case that one is stuck.
    takeover_seconds: float = 2.0


DEFAULTS = Parameters()
