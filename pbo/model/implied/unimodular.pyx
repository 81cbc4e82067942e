"""A sufficient test that a matrix is totally unimodular once its rows and columns are scaled.

The matrix is a bipartite graph, whose nodes are its columns and then its rows. A node with one
entry, or one parallel to another, can be set aside. Each component left must have two entries in
every column, or in every row, signed as a network's (Heller and Tompkins).
"""

cimport cython
from libc.stdint cimport int8_t, int64_t, uint8_t
from libcpp.vector cimport vector

from fractions import Fraction

import numpy as np

from pbo.core.pace import poll


cdef object quotient(top, bottom):
    if bottom == 1:
        return top
    return Fraction(top, bottom) if top % bottom else top // bottom


@cython.final
cdef class MatrixGraph:
    # The entries of node v are those from `starts[v]` on, and `ends` has their other nodes.
    cdef const int64_t[::1] starts, ends
    cdef const int8_t[::1] signs
    cdef list sizes
    cdef int64_t num_cols, num_nodes
    # Of the last breadth-first search.
    cdef vector[int64_t] parents
    # The entries that a node has left: none once it is set aside.
    cdef vector[int64_t] degrees
    # Each entry's size is its row's weight times its column's. A component is named by a column.
    cdef readonly list weights, components

    def __init__(self, rows, int64_t num_cols):
        self.num_cols, self.num_nodes = num_cols, num_cols + len(rows)
        owners = num_cols + np.repeat(np.arange(len(rows)), np.diff(rows.starts))
        order = np.argsort(rows.cols, kind="stable")
        firsts = np.searchsorted(rows.cols[order], np.arange(num_cols))
        coefs = np.concatenate([rows.coefs[order], rows.coefs])
        self.starts = np.concatenate([firsts, rows.starts + len(order)])
        self.ends = np.concatenate([owners[order], rows.cols])
        self.signs = np.where(coefs > 0, 1, -1).astype(np.int8)
        self.sizes = abs(coefs).tolist()

    def obstacle(self):
        """The nodes at which the test fails, or none."""
        if cycle := self.scale():
            return cycle
        self.reduce()
        cdef vector[uint8_t] seen = vector[uint8_t](self.num_nodes, 0)
        cdef vector[int8_t] colours = vector[int8_t](self.num_nodes, 0)
        cdef int64_t root
        for root in range(self.num_cols):
            if self.degrees[root] and not seen[root]:
                if nodes := self.test_component(root, seen, colours):
                    return nodes
        return []

    cdef list scale(self):
        """Finds the weights, or else returns a cycle round which they cannot agree."""
        cdef vector[int64_t] queue
        cdef int64_t root, node, other, k
        cdef size_t at = 0
        self.weights, self.components = [None] * self.num_nodes, [-1] * self.num_nodes
        self.parents.assign(self.num_nodes, -1)
        for root in range(self.num_cols):
            if self.weights[root] is None:
                self.weights[root], self.components[root] = 1, root
                queue.push_back(root)
            while at < queue.size():
                node, at = queue[at], at + 1
                if not at % 256:
                    poll()
                for k in range(self.starts[node], self.starts[node + 1]):
                    other = self.ends[k]
                    if self.weights[other] is None:
                        self.weights[other] = quotient(self.sizes[k], self.weights[node])
                        self.components[other], self.parents[other] = root, node
                        queue.push_back(other)
                    elif other != self.parents[node]:
                        if self.weights[other] * self.weights[node] != self.sizes[k]:
                            return self.cycle(node, other)
        return []

    cdef list cycle(self, int64_t left, int64_t right):
        """The cycle that an entry closes in the search's tree."""
        cdef list up = [], down = []
        while left >= 0:
            up.append(left)
            left = self.parents[left]
        above = set(up)
        while right not in above:
            down.append(right)
            right = self.parents[right]
        return up[:up.index(right) + 1] + down[::-1]

    cdef int reduce(self) except -1:
        cdef int64_t node, k, sign
        cdef bint changed = True
        self.degrees.resize(self.num_nodes)
        for node in range(self.num_nodes):
            self.degrees[node] = self.starts[node + 1] - self.starts[node]
        for node in range(self.num_nodes):
            if self.degrees[node] == 1:
                self.set_aside(node)
        while changed:
            changed, patterns = False, set()
            for node in range(self.num_nodes):
                if not self.degrees[node]:
                    continue
                entries, sign = [], 0
                for k in range(self.starts[node], self.starts[node + 1]):
                    if self.degrees[self.ends[k]]:
                        entries.append((self.ends[k] + 1) * self.signs[k])
                entries.sort(key=abs)
                sign = 1 if entries[0] > 0 else -1
                pattern = tuple([entry * sign for entry in entries])
                # The twin seen earlier is still there: it could only go with these neighbours.
                if pattern in patterns:
                    self.set_aside(node)
                    changed = True
                patterns.add(pattern)
        return 0

    cdef int set_aside(self, int64_t node) except -1:
        """And then each node that is left with one entry."""
        cdef vector[int64_t] stack
        cdef int64_t k, other
        stack.push_back(node)
        while not stack.empty():
            node = stack.back()
            stack.pop_back()
            if not self.degrees[node]:
                continue
            self.degrees[node] = 0
            for k in range(self.starts[node], self.starts[node + 1]):
                other = self.ends[k]
                if self.degrees[other]:
                    self.degrees[other] -= 1
                    if self.degrees[other] == 1:
                        stack.push_back(other)

    cdef list test_component(self, int64_t root, vector[uint8_t]& seen, vector[int8_t]& colours):
        cdef vector[int64_t] nodes
        cdef int64_t node, k, crowded_col = -1, crowded_row = -1
        cdef size_t at = 0
        nodes.push_back(root)
        seen[root] = True
        while at < nodes.size():
            node, at = nodes[at], at + 1
            if self.degrees[node] > 2 and node >= self.num_cols:
                crowded_row = node
            elif self.degrees[node] > 2 and crowded_col < 0:
                crowded_col = node
            for k in range(self.starts[node], self.starts[node + 1]):
                if self.degrees[self.ends[k]] and not seen[self.ends[k]]:
                    seen[self.ends[k]] = True
                    nodes.push_back(self.ends[k])
        if crowded_col < 0 or crowded_row < 0:
            return self.colour(root, crowded_col < 0, colours)
        found = [crowded_col]
        for k in range(self.starts[crowded_col], self.starts[crowded_col + 1]):
            if self.degrees[self.ends[k]]:
                found.append(self.ends[k])
        return found if crowded_row in found else [*found, crowded_row]

    cdef list colour(self, int64_t root, bint cols_are_arcs, vector[int8_t]& colours):
        """Signs the nodes so that the two entries of each arc differ, or returns an odd cycle.

        An arc's colour is the signed entry that its second end must have.
        """
        cdef vector[int64_t] queue
        cdef int64_t node, other, k = self.starts[root]
        cdef int8_t wanted
        cdef size_t at = 0
        if cols_are_arcs:
            while not self.degrees[self.ends[k]]:
                k += 1
            root = self.ends[k]
        queue.push_back(root)
        colours[root], self.parents[root] = 1, -1
        while at < queue.size():
            node, at = queue[at], at + 1
            for k in range(self.starts[node], self.starts[node + 1]):
                other = self.ends[k]
                if not self.degrees[other] or other == self.parents[node]:
                    continue
                wanted = colours[node] * self.signs[k]
                if (other < self.num_cols) == cols_are_arcs:
                    wanted = -wanted
                    if colours[other]:
                        continue  # the arc itself looks at this end
                if not colours[other]:
                    colours[other], self.parents[other] = wanted, node
                    queue.push_back(other)
                elif colours[other] != wanted:
                    return self.cycle(node, other)
        return []
