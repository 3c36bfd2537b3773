"""XDMF for ParaView: a rectilinear grid, with its values in an HDF5 file beside it."""
from __future__ import annotations

import re
import sys
from typing import Iterator
from xml.sax.saxutils import quoteattr

import h5py
import numpy as np

from ..errors import ResultError
from ..files import replacing
from ..result import Axis
from ..run import open_file
from .request import Request, columns, spread

MARKER = "spurcast xdmf values"


def _is_ours(request: Request, name: str) -> bool:
    path = request.path.with_name(name)
    if not h5py.is_hdf5(path):
        return not path.exists()
    with open_file(path) as file:
        return bool(file.attrs.get("content") == MARKER)


def _places(axis: Axis) -> np.ndarray:
    return axis.coordinates if axis.values.dtype.kind == "U" else axis.values


def xdmf_lines(request: Request) -> Iterator[str]:
    axes, results = request.results()
    free = [axis for axis in axes if len(axis) > 1 and axis.name not in request.where]
    if not 2 <= len(free) <= 3:
        raise ResultError(f"XDMF needs two or three swept axes, and there are {len(free)}. Fix others with --at")
    # A map over x and z stands upright in space.
    by_name = {axis.name: axis for axis in free}
    grid = [by_name.get(name) for name in "xyz"] if set(by_name) <= set("xyz") else [*free, None][:3]
    for words in free:
        if words.values.dtype.kind == "U":
            print(f"warning: the grid counts {words.name} from 0: {', '.join(words.labels)}", file=sys.stderr)
    orders = [np.argsort(_places(axis)) if axis is not None else np.zeros(1, int) for axis in grid]
    size = " ".join(str(len(order)) for order in reversed(orders))
    where = {name: slice(i, i + 1) for name, i in request.where.items()}
    ordered = [axis for axis in grid if axis is not None] + [axis for axis in axes if axis not in free]

    name = re.sub(r"[^\w.-]", "_", request.path.name) + ".hdf5"
    if not _is_ours(request, name):
        raise ResultError(f"{name} is in the way of the values that go with {request.path}")
    with replacing(request.path.with_name(name)) as partial, h5py.File(partial, "w", locking=False) as file:
        file.attrs["content"] = MARKER

        def item(values: np.ndarray, dimensions: str) -> str:
            dataset = file.create_dataset(f"values{len(file)}", data=values.astype(float))
            return (
                f'<DataItem Dimensions="{dimensions}" NumberType="Float" Precision="8" Format="HDF">'
                f"{name}:{dataset.name}</DataItem>"
            )

        yield '<?xml version="1.0"?>\n<Xdmf Version="2.0"><Domain>'
        yield f'<Grid Name={quoteattr(request.stage.name)} GridType="Uniform">'
        yield f'<Topology TopologyType="3DRectMesh" Dimensions="{size}"/>\n<Geometry GeometryType="VXVYVZ">'
        for axis, order in zip(grid, orders):
            yield item(order if axis is None else _places(axis)[order], str(len(order)))
        yield "</Geometry>"
        for result in results:
            values = spread(result, where, ordered)
            fields = list(columns(result, values, request.own_axes(result)))
            if result.is_complex:
                fields += [
                    (label[:-4] + "magnitude", np.hypot(real, imaginary))
                    for (label, real), (_, imaginary) in zip(fields[::2], fields[1::2])
                ]
            for label, field in fields:
                cube = field.reshape([len(order) for order in orders])[np.ix_(*orders)].T
                yield f'<Attribute Name={quoteattr(label)} Center="Node">{item(cube, size)}</Attribute>'
        yield "</Grid></Domain></Xdmf>"
