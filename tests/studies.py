"""The thesis's parts as stages, for the tests and the benchmarks."""
import json

from tests.harness import CONFIGS, DATA

READER = {
    "job": "coil",
    "wire": {"gauge": "AWG33"},
    "winding": {"bobbin_diameter": 51e-3, "length": 2.9e-3, "pitch": 2e-4, "turns_per_layer": 14, "turns": 94},
}
BARE_KEY = {
    "job": "coil",
    "wire": {"gauge": "AWG40"},
    "winding": {"bobbin_diameter": 1.5e-3, "length": 8.87e-3, "pitch": 9e-5, "turns_per_layer": 98, "turns": 490},
}
KEY = {**BARE_KEY, "core": {"diameter": 1.5e-3, "length": 1e-2, "material": "3C90"}}
WOUND = {"reader": READER, "key": KEY}
SECTIONS = {
    "reader": {"job": "coil", "section": {"radius": 26.1e-3, "height": 1.2e-3, "length": 2.8e-3, "turns": 94}},
    "key": {"job": "coil", "section": {"radius": 0.95e-3, "height": 0.4e-3, "length": 8.8e-3, "turns": 490}},
}
LUMPED = {
    "reader": {
        "job": "coil",
        "lumped": {
            "inductance": 0.9968e-3,
            "resistance": 14.4,
            "capacitance": 47.4e-12,
            "parallel_resistance": 88.75e3,
        },
    },
    "key": {
        "job": "coil",
        "lumped": {
            "inductance": 1.6612e-3,
            "resistance": 11.0,
            "capacitance": 15.4e-12,
            "parallel_resistance": 129.97e3,
        },
    },
}
SOURCE = {"frequency": 125e3, "amplitude": 8.9, "resistance": 50, "series_capacitance": 1612e-12}
LINEAR = {"model": "linear", "resistance": 60e3, "capacitance": 212e-12}
CLAMP = {
    **LINEAR,
    "model": "diodes",
    "branches": [
        {"polarity": polarity, "count": 7, "saturation_current": 1e-14, "ideality": 1.05, "series_resistance": 50.0}
        for polarity in ("forward", "reverse")
    ],
}
TABLE = {"model": "table", "file": str(CONFIGS / "data" / "front_end.csv")}
# A key of Q = 560 that is driven to twice its table's last voltage, through the kinks of the inverted reading.
SHARP = {
    "reader": {"job": "coil", "lumped": {"inductance": 355.1136e-6, "resistance": 1.3361, "capacitance": 2.0986e-12}},
    "key": {"job": "coil", "lumped": {"inductance": 2.697514e-3, "resistance": 4.077, "capacitance": 6.8405e-12}},
    "link": {
        "job": "link",
        "primary": "reader",
        "secondary": "key",
        "mutual": 53e-6,
        "source": {"frequency": 134.2e3, "amplitude": 7.002, "resistance": 8.2845, "series_capacitance": 3.923538e-9},
        "tuning_capacitance": "auto",
        "load": {**TABLE, "reading": "first_harmonic"},
    },
}
# The least study that starts PETSc.
DUFFING = {"duffing": {"job": "duffing", "cubic": 0.01}}


def disordered(coil, size, **more):
    return {**coil, "winding": {**coil["winding"], "disorder": {"axial": size, "radial": size, **more}}}


def coupling(**keys):
    return {"job": "coupling", "primary": "reader", "secondary": "key", **keys}


def link(mutual, load=CLAMP, **keys):
    """`mutual` may be the name of a coupling stage."""
    coils = (
        {"coupling": mutual} if isinstance(mutual, str) else {"primary": "reader", "secondary": "key", "mutual": mutual}
    )
    return {"job": "link", **coils, "source": SOURCE, "tuning_capacitance": 752e-12, "load": load, **keys}


def chain(load=CLAMP, **pose):
    """From coils, each a section with measured values, to emission."""
    return {
        **{name: {**SECTIONS[name], **LUMPED[name]} for name in SECTIONS},
        "coupling": coupling(pose=pose),
        "link": link("coupling", load, harmonics=7),
        "chamber": {"job": "chamber", "coupling": "coupling", "rotation": 50},
        "emission": {"job": "emission", "link": "link", "chamber": "chamber"},
    }


def span(first, last, count, **more):
    return {"from": first, "to": last, "count": count, **more}


def cases(path, key="cases"):
    return json.loads((DATA / path).read_text())[key]
