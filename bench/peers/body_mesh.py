"""Meshes of turns and coaxial bodies: free triangles in air and wire, a graded grid in each body.

The grid's cells are long and flat under a face, so a 12 um skin on a 40 mm body stays cheap.
Bodies may share faces, but may not overlap, meet at a corner only, or seal off a cavity.
"""
from typing import Any, Iterator, Sequence

import numpy as np

from .meshing import AIR, FAR, TURN, Geometry, Mesh, stations

BODY = 10  # body k is region BODY + k
GROWTH = 0.4  # element size per unit distance from an edge or a turn, at h = 1
SLENDER = 0.4  # the longest element beside a body, over its outer radius, at h = 1


def nearest(box: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """The point of the box (r0, r1, z0, z1) that is closest to each turn."""
    return np.clip(turns[:, :2], box[::2], box[1::2])


def grid(axis: int, boxes: Any, edge_sizes: np.ndarray, turns: np.ndarray, h: float) -> np.ndarray:
    """Grid lines across r (axis 0) or z (axis 1). All bodies share them, so that faces match."""
    spans, marks = boxes[:, 2 * axis : 2 * axis + 2], []
    for box, span, size in zip(boxes, spans, edge_sizes):
        marks += [(x, size) for x in span if axis or x > 0]
        foot = nearest(box, turns)
        gap = np.hypot(*(turns[:, :2] - foot).T) - turns[:, 2]
        if gap.min() <= 0:
            raise ValueError("a turn touches a body")
        marks += zip(foot[:, axis], np.maximum(0.7 * np.sqrt(gap * turns[:, 2]), 0.25 * gap))
    place, size = np.transpose(marks)
    breaks, lines = np.unique(spans), []
    for a, b in zip(breaks, breaks[1:]):
        longest = SLENDER * boxes[(spans[:, 0] <= a) & (spans[:, 1] >= b), 1].min(initial=1.0)
        x = [a]
        while x[-1] < b:  # march in tenths of an element, then share the elements out evenly
            x.append(x[-1] + 0.1 * h * min(longest, (size + GROWTH * np.abs(x[-1] - place)).min()))
        steps = np.interp(b, x, np.arange(len(x)))
        lines += list(np.interp(np.linspace(0, steps, int(steps / 10) + 2)[:-1], np.arange(len(x)), x))
    return np.array(lines + [breaks[-1]])


class Outline:
    """The air's boundary, as directed lines. A face that two bodies share cancels."""

    def __init__(self, geometry: Geometry, far: float) -> None:
        self.g, self.far, self.points, self.open = geometry, far, {}, {}

    def point(self, place: tuple) -> int:
        if place not in self.points:
            self.points[place] = self.g.point(*place, self.far)
        return self.points[place]

    def body(self, region: int, r: Any, z: Any) -> None:
        ring = (
            [(x, z[0]) for x in r[:-1]]
            + [(r[-1], y) for y in z[:-1]]
            + [(x, z[-1]) for x in r[:0:-1]]
            + [(r[0], y) for y in z[:0:-1]]
        )
        loop = []
        for p, q in zip(ring, ring[1:] + ring[:1]):
            if (p, q) in self.open:
                loop.append(self.open.pop((p, q)))
                continue
            loop.append(self.g.add("Line", self.point(p), self.point(q)))
            self.g.text.append(f"Transfinite Curve{{{loop[-1]}}}=2;")
            if p[0] > 0 or q[0] > 0:
                self.open[q, p] = -loop[-1]
        self.g.surface(region, self.g.add("Curve Loop", *loop))
        corners = ",".join(str(self.point((r[i], z[j]))) for i, j in [(0, 0), (-1, 0), (-1, -1), (0, -1)])
        self.g.text.append(f"Transfinite Surface{{{region}}}={{{corners}}};")

    def loops(self) -> Iterator[int]:
        """Closes the outline along the axis and the far half circle. The outer loop comes first."""
        low, side, top = (0, -self.far), (self.far, 0), (0, self.far)
        axis = sorted([low, top] + [p for pair in self.open for p in pair if p[0] == 0], reverse=True)
        for p, q in zip(axis[::2], axis[1::2]):
            self.open[p, q] = self.g.add("Line", self.point(p), self.point(q))
        centre = self.g.point(0, 0, self.far)
        onward = {
            p: (q, self.g.add("Circle", self.point(p), centre, self.point(q))) for p, q in [(low, side), (side, top)]
        }
        onward.update({p: (q, line) for (p, q), line in self.open.items()})
        while onward:
            p, loop = next(iter(onward)), []
            while p in onward:
                p, line = onward.pop(p)
                loop.append(line)
            yield self.g.add("Curve Loop", *loop)


def mesh(
    windings: Sequence,
    wire_depths: Sequence,
    boxes: Any,
    body_depths: Sequence,
    permeable: Sequence[bool],
    h: float,
    far: float = FAR,
) -> Mesh:
    """`windings` holds each coil's turns, and the depths are the least skin depths."""
    turns, boxes = np.vstack(windings), np.round(boxes, 10)
    far *= max(np.abs(turns[:, :2]).max(), np.abs(boxes).max())
    g, holes = Geometry(h, GROWTH), []
    for i, ((r, z, a, _), depth) in enumerate(zip(turns, wire_depths)):
        turn = turns[i : i + 1]  # its image in each body stands for that body as a neighbour
        around = np.vstack([turns] + [np.append(2 * nearest(box, turn) - (r, z), (a, 0)) for box in boxes])
        holes.append(g.circle(r, z, a, *stations(around, around[:, 2], i, min(0.5, 0.8 * depth / a))))
        g.surface(TURN + i, holes[-1])
    for r, z, a, _ in (w.T for w in windings):
        g.grade((r - a).min(), (r + a).max(), (z - a).min(), (z + a).max(), a.max(), far)

    thinnest = np.minimum(boxes[:, 1] - boxes[:, 0], boxes[:, 3] - boxes[:, 2])
    singular = np.maximum(h * thinnest / 100, 3e-6 * far)  # below that floor gmsh makes flat triangles
    edge_sizes = np.minimum(np.where(permeable, singular, thinnest / 4), np.divide(body_depths, 3))
    r, z = (grid(axis, boxes, edge_sizes, turns, h) for axis in (0, 1))
    outline = Outline(g, far)
    for k, ((r0, r1, z0, z1), size) in enumerate(zip(boxes, edge_sizes)):
        outline.body(BODY + k, r[(r >= r0) & (r <= r1)], z[(z >= z0) & (z <= z1)])
        g.grade(r0, r1, z0, z1, SLENDER * r1, far)
        for x, y in [(x, y) for x in (r0, r1) for y in (z0, z1) if x > 0]:
            g.grade(x, x, y, y, size, far)
    g.surface(AIR, *outline.loops(), *holes)
    return g.mesh()
