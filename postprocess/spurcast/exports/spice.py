"""A coil, or the link at one pose, as a SPICE subcircuit."""
from __future__ import annotations

import json
import sys
from typing import Any, Iterator, NamedTuple

import numpy as np

from ..errors import ResultError
from ..program import fit_ladder
from ..run import Stage
from .netlists import has_ground, has_netlist, netlist_lines
from .network import measured_band
from .overtones import overtone_couplings, overtones_of
from .pose import WindingChange, pose_changes
from .request import Request

Point = dict[str, int]

LEAST_RESISTANCE = 1e-9  # ohm; SPICE takes no resistor of 0
OPEN_CIRCUIT = 1e18  # ohm
LEAST_CONDUCTANCE = 1e-12  # S; less than this across a coil is rounding
LADDER_BAND = 2.3e6  # Hz; a ladder holds at least this far, past the medium-wave band
LADDER_HARMONICS = 15  # and in a link up to this harmonic
MOST_MISFIT = 0.05
HIGHEST_LOSS_FREQUENCY = 1e7  # Hz; stands for the self-resonance of a coil that has none below it
FLOATING_RESISTANCE = 1  # ohm; SPICE needs a firm way to ground, and no current flows in the only one
TABLE_REACH = 100  # times a table's range; a TABLE is level beyond its ends, and the load goes on straight
DIODE_TEMPERATURE = 26.85  # degC, which is 300 K
BAND_GAP = 1.11  # V; this and the next are a silicon junction's, as in the program
TEMPERATURE_EXPONENT = 3

# A link's file states its circuit. One that does not, as from release 1.0.0, has this one.
UNSTATED_CIRCUIT = [
    {"kind": "resistor", "name": "source", "from": "drive", "to": "fed", "value": "source.resistance"},
    {"kind": "capacitor", "name": "series", "from": "fed", "to": "primary", "value": "series_capacitor"},
    {"kind": "capacitor", "name": "tuning", "from": "secondary", "to": "ref", "value": "tuning_capacitor"},
]


class _CoilLines(NamedTuple):
    lines: list[str]
    inductance: float  # of its plain series inductor
    couplings: dict[str, float]


def _coil(
    coil: Stage, where: Point, hot: str, cold: str, tag: str, frequency: float, change: WindingChange | None = None
) -> _CoilLines:
    """The shunt's loss is that at `frequency`."""
    band = coil["band_series_impedance"].own_axes[0].values
    series = coil["band_series_impedance"].at(where)
    if np.isnan(series).any():
        raise ResultError(f"{coil.name} has no impedance: it needs a winding, or lumped values")
    overtones = overtones_of(coil, where, tag)
    fitted = band <= max(LADDER_BAND, overtones.holds_to, LADDER_HARMONICS * frequency if tag else 0)
    (resistance, inductance, misfit), *tanks = fit_ladder(band[fitted], series[fitted])
    inductance += change.inductance if change else 0
    if misfit > MOST_MISFIT:
        print(f"warning: the ladder misses the impedance of {coil.name} by up to {misfit:.0%}", file=sys.stderr)
    lines = [
        f"* {coil.name}: R(f) and L(f) within {100 * misfit:.2g} % up to {band[fitted][-1]:.3g} Hz",
        *(f"* {sentence}" for sentence in measured_band(coil, where)),
        f"L{tag}0 {hot} n{tag}0 {inductance:.12g}",
    ]
    for k, values in enumerate(tanks, 1):
        lines += [f"{part}{tag}{k} n{tag}{k - 1} n{tag}{k} {value:.12g}" for part, value in zip("RLC", values) if value]
    if change:
        lines += change.closing_lines(tag, f"n{tag}{len(tanks)}", cold, resistance)
    else:
        lines.append(f"R{tag}0 n{tag}{len(tanks)} {cold} {max(resistance, LEAST_RESISTANCE):.12g}")
    shunt = 1 / coil["band_impedance"].at(where) - 1 / series - overtones.admittance(band)
    capacitance = max(float(np.interp(frequency, band, shunt.imag / (2 * np.pi * band))), 0)
    conductance = np.interp(frequency, band, shunt.real)
    lines.append(f"C{tag}shunt {hot} {cold} {capacitance:.12g}")
    if conductance > LEAST_CONDUCTANCE:
        lines.append(f"* The loss across it is that at {frequency:.3g} Hz; the misfit above does not cover it.")
        lines.append(f"R{tag}shunt {hot} {cold} {1 / conductance:.12g}")
    return _CoilLines([*lines, *overtones.lines(hot, cold)], inductance, overtones.couplings(inductance))


def _behavioural(current: str, capacitance: str) -> list[str]:
    """Each is a VALUE or a TABLE, which PSpice, LTspice and ngspice all read. The capacitance is in pF."""
    # Vslope carries 1 pF times du/dt.
    return [
        f"Gresistive secondary ref {current}",
        "Eslope s1 ref secondary ref 1",
        "Vslope s1 s2 0",
        "Cslope s2 ref 1p",
        f"Epicofarads s3 ref {capacitance}",
        "Gcapacitive secondary ref value={i(Vslope)*v(s3,ref)}",
    ]


def _load(link: Stage, where: Point) -> list[str]:
    owner = link
    while isinstance(owner.settings["load"], str):
        owner = owner.input("load")
    load = owner.settings["load"]
    u = "v(secondary,ref)"

    def value(path: str, absent: float = 0) -> Any:
        return owner.setting(f"load.{path}", where, absent)

    if link.computes("load_voltage"):
        voltage, current, capacitance = (
            link[f"load_{name}"].at(where) for name in ("voltage", "current", "capacitance")
        )

        def curve(values: np.ndarray, sign: int) -> str:
            slope = (values[-1] - values[-2]) / (voltage[-1] - voltage[-2])
            pairs = [
                *zip(voltage, values),
                (TABLE_REACH * voltage[-1], values[-1] + (TABLE_REACH - 1) * voltage[-1] * slope),
            ]
            pairs = [(-x, sign * y) for x, y in pairs[:0:-1]] + pairs
            return f"table {{{u}}} =" + "".join(f"\n+ ({x:.9g},{y:.9g})" for x, y in pairs)

        return _behavioural(curve(current, -1), curve(1e12 * capacitance, 1))
    if load["model"] == "polynomial":

        def series(name: str) -> str:
            terms = range(len(load.get(name, [])))
            return "(1" + "".join(f"+({value(f'{name}.{n}')!r})" + f"*abs({u})" * (n + 1) for n in terms) + ")"

        return _behavioural(
            f"value={{{u}/{value('resistance', OPEN_CIRCUIT)!r}*{series('conductance_terms')}}}",
            f"value={{{1e12 * value('capacitance')!r}*{series('capacitance_terms')}}}",
        )
    if load["model"] not in ("linear", "diodes"):
        raise ResultError("X-parameters have no SPICE form")
    lines = [
        f"Rload secondary ref {value('resistance', OPEN_CIRCUIT)!r}",
        f"Cload secondary ref {value('capacitance')!r}",
    ]
    for n, branch in enumerate(load.get("branches", [])):
        count, saturation, ideality, resistance = (
            value(f"branches.{n}.{key}") for key in ("count", "saturation_current", "ideality", "series_resistance")
        )
        nodes = "secondary ref" if branch["polarity"] == "forward" else "ref secondary"
        model = f"is={saturation!r} n={count * ideality!r} rs={resistance!r} tnom={DIODE_TEMPERATURE}"
        if "temperature" in owner.settings:
            # One diode stands for the whole string.
            model += f" eg={count * value(f'branches.{n}.band_gap', BAND_GAP)!r}"
            model += f" xti={count * value(f'branches.{n}.temperature_exponent', TEMPERATURE_EXPONENT)!r}"
        temperature = owner.setting("temperature", where, DIODE_TEMPERATURE)
        lines += [f"D{n} {nodes} branch{n} temp={temperature}", f".model branch{n} D({model})"]
    return lines


def _elements(link: Stage, where: Point, secondary_return: str) -> Iterator[str]:
    """The circuit around the coils and the load. Each value is a result of the link, or else one of its keys."""
    stated = link.findings.get("circuit")
    for element in UNSTATED_CIRCUIT if stated is None else json.loads(stated):
        if element["from"] == "secondary":
            element = {**element, "to": secondary_return}
        elif has_netlist(link, "driver"):
            continue
        source = element["value"]
        value = float(link[source].at(where)) if link.computes(source) else link.setting(source, where)
        place = f"{element['name']} {element['from']} {element['to']}"
        if element["kind"] == "resistor":
            yield f"R{place} {max(value, LEAST_RESISTANCE)!r}"
        elif element["kind"] == "capacitor":
            yield f"C{place} {value!r}" if np.isfinite(value) else f"V{place} 0"
        else:
            raise ResultError(f"the circuit of {link.name} has a {element['kind']}, which needs a newer spurcast")


def _link(link: Stage, where: Point) -> Iterator[str]:
    frequency = float(link["fundamental"].at(where))
    mutual = (
        float(link.input("coupling")["mutual"].at(where))
        if "coupling" in link.settings
        else link.setting("mutual", where)
    )
    # A netlist's second pin is a node of its own.
    ends = {"driver": ["primary", "ref"], "load": ["secondary", "ref"]}
    netlists = [side for side in ends if has_netlist(link, side)]
    for side in netlists:
        ends[side][1] = f"{ends[side][0]}_return"
        yield from netlist_lines(link, side, where)
    changes, comments = pose_changes(link, where)
    yield from comments
    primary = _coil(link.coil("primary"), where, "primary", ends["driver"][1], "p", frequency, changes.get("p"))
    secondary = _coil(link.coil("secondary"), where, "secondary", ends["load"][1], "s", frequency, changes.get("s"))
    if "driver" not in netlists:
        amplitude = float(link["drive_amplitude"].at(where))
        waveform = link.settings["source"]["waveform"]
        yield f"* Drive it with a {waveform} of {amplitude:.9g} V peak at {frequency:.9g} Hz."
    if "modulation" in link.settings["driver" if "driver" in netlists else "source"]:
        yield "* The study keys that source. Its telegram, and any answer of the key, are not in this subcircuit."
    pins = [*(ends["driver"] if "driver" in netlists else ["drive"]), *ends["load"]]
    if netlists == ["load"]:
        pins.append("ref")
    yield f".subckt {link.name} {' '.join(pins)}"
    yield from _elements(link, where, ends["load"][1])
    yield from primary.lines + secondary.lines
    yield f"Kcoils Lp0 Ls0 {mutual / np.sqrt(primary.inductance * secondary.inductance):.12g}"
    yield from overtone_couplings(primary.couplings, secondary.couplings, mutual)
    for side in netlists:
        yield f"X{side} {' '.join(ends[side])} {link.name}_{side}"
        if not has_ground(link, side):
            yield f"Rfloating_{side} {ends[side][1]} 0 {FLOATING_RESISTANCE:g}"
    if "load" not in netlists:
        yield from _load(link, where)


def spice_lines(request: Request) -> Iterator[str]:
    request.require_job("coil", "link")
    where = request.one_point()
    stage = request.stage.at_case(where)
    yield f"* {stage.job.capitalize()} {stage.name}, from spurcast"
    if stage.job == "link":
        yield from _link(stage, where)
    else:
        yield f".subckt {stage.name} a b"
        loss_frequency = min(float(stage["self_resonance"].at(where)), HIGHEST_LOSS_FREQUENCY)
        yield from _coil(stage, where, "a", "b", "", loss_frequency).lines
    yield ".ends"
