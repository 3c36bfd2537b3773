"""Links of two subcircuits in ngspice, and seeded random ones. The netlists must be in ngspice's own dialect."""
from __future__ import annotations

import re
import subprocess
import tempfile
from pathlib import Path
from typing import Iterable, Mapping

import numpy as np

Coil = Mapping[str, float]
Vectors = dict[str, np.ndarray]
# As weights of ngspice's vectors.
SIGNALS = {
    "primary_voltage": {"v(pa)": 1.0, "v(pb)": -1.0},
    "primary_current": {"i(lp)": 1.0},
    "secondary_voltage": {"v(sa)": 1.0, "v(sb)": -1.0},
    "secondary_current": {"i(ls)": 1.0},
    "primary_common_mode": {"v(pa)": 0.5, "v(pb)": 0.5},
}
SUFFIXES = {"t": 1e12, "g": 1e9, "meg": 1e6, "k": 1e3, "r": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


def plain_dialect(text: str) -> str:
    """Without LTspice's 4u7 and the words of its parts lists."""
    text = re.sub(r"\b(mfg|type|iave|vpk) *= *[\w.]+", "", re.sub(";.*", "", text.lower()))
    return re.sub(
        r"(?<![\w.])(\d+)(meg|[tgkrmunpf])(\d+)\b", lambda m: repr(float(f"{m[1]}.{m[3]}") * SUFFIXES[m[2]]), text
    )


def deck(driver: str, load: str, primary: Coil, secondary: Coil, mutual: float) -> list[str]:
    """The primary lies between pa and pb, and the secondary between sa and sb."""
    lines = []
    for text, n, coil in ((driver, "p", primary), (load, "s", secondary)):
        name = re.findall(r"^\.subckt (\S+)", text, re.M | re.I)[0]
        lines += [*text.splitlines(), f"x{n} {n}a {n}b {name}", f"r{n} {n}a {n}i {coil['resistance']}"]
        lines += [f"l{n} {n}i {n}b {coil['inductance']}", f"c{n} {n}a {n}b {coil['capacitance']}"]
        lines.append(f"rp{n} {n}a {n}b {coil.get('parallel_resistance', 1e15)}")
    return [*lines, f"k1 lp ls {mutual / np.sqrt(primary['inductance'] * secondary['inductance'])}"]


def run(lines: Iterable[str], control: Iterable[str]) -> Vectors:
    """The vectors of the raw file `out`, if the control lines write one."""
    with tempfile.TemporaryDirectory() as folder:
        path, raw = Path(folder) / "deck.cir", Path(folder) / "out"
        path.write_text(
            "\n".join(["link", *lines, ".control", "set num_threads=1", *control, "quit", ".endc", ".end\n"])
        )
        done = subprocess.run(["ngspice", "-b", path.name], cwd=folder, capture_output=True, text=True, timeout=600)
        if done.returncode or re.search("abort|error|unrecognized", done.stderr + done.stdout, re.I):
            raise RuntimeError(done.stderr[-2000:])
        if not raw.exists():
            return {}
        head, body = raw.read_bytes().split(b"Binary:\n", 1)
        names = re.findall(r"^\t\d+\t(\S+)", head.decode(), re.M)
        return dict(zip(names, np.frombuffer(body).reshape(-1, len(names)).T))


def from_rest(lines: list[str], period: float, steps: int, periods: int, kept: float = 1.01) -> Vectors:
    step = period / steps
    transient = f"tran {step} {periods * period!r} {(periods - kept) * period} {step} uic"
    return run([*lines, ".options method=gear reltol=1e-5 trtol=50 itl4=200 noinit"], [transient, "write out"])


def phasors(
    vectors: Vectors, weights: Mapping[str, float], period: float, count: int, samples: int = 1 << 14
) -> np.ndarray:
    """The first lines of the last period, from the straight lines between ngspice's points."""
    time = vectors["time"]
    values = sum(weight * vectors[name] for name, weight in weights.items())
    lines = np.fft.rfft(np.interp(time[-1] - period + period * np.arange(samples) / samples, time, values))[:count]
    return lines * np.where(np.arange(count) > 0, 2, 1) / samples


def random_link(seed: int, spread: float = 2, memory: float = 3) -> tuple[str, str, Coil, Coil, float]:
    """The arguments of `deck`, at 125 kHz. Values vary by up to `spread` times, and a supply lasts `memory` periods."""
    random = np.random.default_rng(seed)

    def near(value: float, power: float = 1) -> float:
        return float(f"{value * spread ** (power * random.uniform(-1, 1)):.4g}")

    def diode(name: str, more: str = "") -> str:
        charge = f"cjo={near(30e-12)} m={random.uniform(0.3, 0.5):.2f} vj=0.7 tt={near(10e-9)}"
        flow = f"is={near(1e-10, 5)} n={1 if more else random.uniform(1, 1.8):.2f} rs={near(1)}"
        return f".model {name} d({flow} {charge} {more})"

    edge, supply = near(60e-9, 0.5), near(9)
    pulse = f"{edge} {edge} {random.uniform(2.8e-6, 3.6e-6):.4g} 8u"
    sources = [
        f"v1 s 0 pulse(0 {supply} {random.uniform(0, 3e-6):.4g} {pulse})\nrb b 0 {near(1)}",
        f"v1 s 0 sin(0 {supply} 125k 0 0 {random.uniform(0, 360):.0f})\nv2 q 0 sin(0 1 250k)\nrb b q {near(2)}",
        f"v1 g 0 pwl(0 0 1u 1 3u 0.6 5u -1 8u 0) r=0\ng1 0 s g 0 {supply / 30}\nrg s 0 30\nrb b 0 {near(1)}",
        f"vs bus 0 {supply}\nvh h 0 pulse(0 5 0.1u 2n 2n 3.8u 8u)\nvl l 0 pulse(0 5 4.1u 2n 2n 3.8u 8u)\n"
        f"s1 bus s h 0 fet\ns2 s 0 l 0 fet\nd1 s bus body\nd2 0 s body\ncs s 0 {near(2e-9)}\nrb b 0 {near(1)}\n"
        f".model fet sw(ron={near(4, 0.5)} roff=1meg vt=2.5 vh=0.2)\n{diode('body')}",
    ]
    filters = [
        f"rf s f {near(8)}",
        f"lf s f {near(10e-6)}\nrd s f {near(40)}\ncf f 0 {near(5e-9)}",
        f"rf s t {near(8)}\nl1 t f {near(8e-6)}\nl2 u 0 {near(8e-6)}\nk1 l1 l2 0.7\nru u 0 {near(20)}",
    ]
    driver = f"{random.choice(sources)}\n{random.choice(filters)}\ncr f a {near(16e-9, 0.3)}\nra a 0 {near(2e3)}"
    resistance = near(400)
    store = f"co p 0 {near(memory * 8e-6 / resistance)}\nro p 0 {resistance}"
    bridge = "d1 {0} p rect\nd2 b p rect\nd3 0 {0} rect\nd4 0 b rect"
    loads = [
        f"ct a b {near(8e-9, 0.3)}\n{bridge.format('a')}",
        f"ct a c {near(8e-9, 0.3)}\ncd c b {near(1e-9)}\nrc c b 3k\n{bridge.format('c')}",
        f"ct a b {near(8e-9, 0.3)}\nrb b 0 1\nd1 a p rect",
        f"ct a b {near(8e-9, 0.3)}\nrb b 0 1\ncp a m {near(10e-9)}\nd1 0 m rect\nd2 m p rect",
    ]
    limiters = [
        "",
        f"dz 0 p zener\n{diode('zener', f'bv={near(3.3, 0.3)} ibv=1m')}",
        f"rx a x {near(500)}\nsx x b a b limit\n.model limit sw(ron=10 roff=1meg vt={near(1)} vh=0.3)",
    ]
    load = f"{random.choice(loads)}\n{store}\n{random.choice(limiters)}\n{diode('rect')}"
    coils = [
        {
            "inductance": inductance,
            "resistance": near(loss),
            "capacitance": near(50e-12),
            "parallel_resistance": near(5e3),
        }
        for inductance, loss in ((100e-6, 4), (200e-6, 15))
    ]
    mutual = float(f"{random.choice([-1, 1]) * min(near(40e-6), 130e-6):.4g}")
    return f".subckt driver a b\n{driver}\n.ends", f".subckt load a b\n{load}\n.ends", coils[0], coils[1], mutual
