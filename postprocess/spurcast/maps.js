// Draws each map of the report on a canvas. map_data.py describes the data. Text from a study is only ever set as text.
"use strict";

const UNANSWERED = 1, BISTABLE = 2, USABLE = 4, FIRST = 3;
const SEQUENTIAL = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const DIVERGING = [[165, 15, 21], [244, 165, 130], [247, 247, 247], [146, 197, 222], [33, 102, 172]];
const WIDTH = 1040, LEFT = 70, RIGHT = 130, TOP = 14, BOTTOM = 46;

async function unpack(text) {
  const packed = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const codes = new Uint16Array(bytes.length / 2);
  for (let i = 0, slope = 0, code = 0; i < codes.length; i++) {
    const small = bytes[i] | bytes[i + codes.length] << 8;
    slope = (slope + ((small >> 1) ^ -(small & 1))) & 65535;
    codes[i] = code = (code + slope) & 65535;
  }
  return codes;
}

function valueOf(layer, index) {
  const code = layer.codes[index];
  if (code < FIRST) return [NaN, -Infinity, Infinity][code];
  const warped = layer.low + layer.step * (code - FIRST);
  return layer.floor ? layer.floor * Math.sinh(warped) : warped;
}

function format(value, layer) {
  if (Number.isNaN(value)) return "no value";
  if (!Number.isFinite(value)) return `${value < 0 ? "-" : ""}∞ ${layer.unit}`;
  if (layer.unit.startsWith("dB")) return `${value.toFixed(1)} ${layer.unit}`;
  const power = layer.prefixed && value ? Math.min(3, Math.max(-5, Math.floor(Math.log10(Math.abs(value)) / 3))) : 0;
  return `${Number((value / 1000 ** power).toPrecision(3))} ${"fpnµm kMG"[power + 5].trim()}${layer.unit}`;
}

const coordinate = (axis, value) => `${Number((value * axis.factor).toPrecision(5))}`;
const nameOf = layer => layer.title + (layer.harmonic ? `, harmonic ${layer.harmonic}` : "");

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

// Between a layer's values and 0..1. One scale serves all slices, so that they can be compared.
function colourScale(layer) {
  let low = Infinity, high = -Infinity;
  for (let i = 0; i < layer.codes.length; i++) {
    const value = valueOf(layer, i);
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (!(high > low)) [low, high] = Number.isFinite(low) ? [low - Math.abs(low) / 2, low + (Math.abs(low) || 1)] : [0, 1];
  const signed = layer.isMargin || (layer.floor > 0 && low < 0);
  if (signed) low = -(high = layer.isMargin ? 20 : Math.max(-low, high));
  if (layer.unit.startsWith("dB")) low = Math.max(low, high - 80);
  const knee = layer.floor ? high * (signed ? 0.02 : 1e-4) : 0;
  const warp = value => knee ? Math.asinh(value / knee) : value;
  const [from, span] = [warp(low), warp(high) - warp(low)];
  return {colours: signed ? DIVERGING : SEQUENTIAL, share: value => (warp(value) - from) / span,
          value: share => knee ? knee * Math.sinh(from + share * span) : from + share * span};
}

function colour(colours, share) {
  const place = Math.min(Math.max(share, 0), 1) * (colours.length - 1), k = Math.min(Math.floor(place), colours.length - 2);
  return `rgb(${colours[k].map((part, c) => Math.round(part + (place - k) * (colours[k + 1][c] - part)))})`;
}

// An axis as cells between two pixels: to scale where it is evenly spaced, else in equal cells.
function ruler(axis, start, end) {
  const values = axis.values, count = values.length, cell = (end - start) / count;
  const pitch = (values[count - 1] - values[0]) / (count - 1);
  const even = values.every((value, k) => Math.abs(value - values[0] - k * pitch) <= 1e-6 * Math.abs(pitch));
  const pixel = value => start + cell * (0.5 + (value - values[0]) / pitch);
  const ticks = [];
  if (even && pitch) {
    const [low, high] = [values[0], values[count - 1]].sort((a, b) => a - b), decade = 10 ** Math.floor(Math.log10((high - low) / 8));
    const step = decade * [1, 2, 5, 10].find(factor => (high - low) / (factor * decade) <= 10.5);
    for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9 * step; k++) ticks.push([pixel(k * step), k * step]);
  } else {
    for (let k = 0; k < count; k += Math.ceil(count / 8)) ticks.push([start + cell * (k + 0.5), values[k]]);
  }
  return {axis, count, even, ticks, pixel, span: Math.abs(pitch) * count, edge: k => start + cell * k,
          index: at => Math.floor((at - start) / cell)};
}

class MapView {
  constructor(root, data) {
    Object.assign(this, data, {layer: data.layers[0], at: data.axes.map(axis => axis.focus)});
    const controls = add(root, "div");
    controls.className = "controls";
    const stages = this.layers.map(layer => `${nameOf(layer)} (${layer.stage})`);
    this.choose(controls, "Show", stages, 0, k => { this.layer = this.layers[k]; });
    if (this.axes.length > 2) {
      const planes = this.axes.flatMap((_, a) => this.axes.map((__, b) => [a, b]).slice(a + 1));
      this.choose(controls, "Plane", planes.map(pair => pair.map(k => this.axes[k].name).join(", ")),
                  planes.findIndex(pair => `${pair}` === `${this.plane}`), k => { this.plane = planes[k]; });
    }
    this.sliders = this.axes.map((axis, k) => {
      const label = add(controls, "label"), input = add(label, "input"), text = add(label, "span");
      Object.assign(input, {type: "range", min: 0, max: axis.values.length - 1, value: this.at[k]});
      input.addEventListener("input", () => { this.at[k] = Number(input.value); this.draw(); });
      return {label, text};
    });
    this.canvas = add(root, "canvas");
    this.readout = add(root, "p");
    this.readout.className = "readout";
    this.canvas.addEventListener("pointermove", event => this.point(event));
    this.draw();
  }

  choose(parent, title, names, selected, take) {
    const select = add(add(parent, "label", `${title} `), "select");
    for (const name of names) add(select, "option", name);
    select.selectedIndex = selected;
    select.addEventListener("change", () => { take(select.selectedIndex); this.draw(); });
  }

  index(column, row) {
    const at = [...this.at];
    [at[this.plane[0]], at[this.plane[1]]] = [column, row];
    return at.reduce((flat, position, k) => flat * this.axes[k].values.length + position, 0);
  }

  place(k) {
    const axis = this.axes[k];
    return `${axis.name} = ${coordinate(axis, axis.values[this.at[k]])} ${axis.unit}`.trim();
  }

  draw() {
    const [x, y] = this.plane.map(k => ruler(this.axes[k], 0, 1));
    const toScale = x.even && y.even && x.axis.isLength && y.axis.isLength;
    const aspect = toScale ? Math.min(Math.max(y.span / x.span, 0.15), 3) : 0.5;
    const width = Math.min(WIDTH - LEFT - RIGHT, 560 / aspect), height = width * aspect;
    [this.x, this.y] = [ruler(x.axis, LEFT, LEFT + width), ruler(y.axis, TOP + height, TOP)];
    Object.assign(this.canvas, {width: 2 * WIDTH, height: 2 * (TOP + height + BOTTOM)});
    const pen = this.canvas.getContext("2d");
    pen.scale(2, 2);
    this.layer.scale ??= colourScale(this.layer);
    this.drawCells(pen);
    this.drawFrame(pen, width, height);
    this.background = pen.getImageData(0, 0, this.canvas.width, this.canvas.height);
    this.sliders.forEach(({label, text}, k) => { label.hidden = this.plane.includes(k); text.textContent = this.place(k); });
    this.drawPose();
  }

  drawCells(pen) {
    const {x, y, layer} = this, marks = (i, j) => i < 0 || j < 0 || i >= x.count || j >= y.count ? 0 : this.marks[this.index(i, j)];
    const outline = new Path2D(), dots = new Path2D(), outside = new Path2D(), hatch = new Path2D();
    for (let i = 0; i <= x.count; i++) {
      for (let j = 0; j <= y.count; j++) {
        const [left, right, bottom, top, mark] = [x.edge(i), x.edge(i + 1), y.edge(j), y.edge(j + 1), marks(i, j)];
        if ((mark ^ marks(i - 1, j)) & USABLE) { outline.moveTo(left, bottom); outline.lineTo(left, top); }
        if ((mark ^ marks(i, j - 1)) & USABLE) { outline.moveTo(left, bottom); outline.lineTo(right, bottom); }
        if (i === x.count || j === y.count) continue;
        const value = valueOf(layer, this.index(i, j));
        pen.fillStyle = Number.isNaN(value) ? (mark & UNANSWERED ? "#888" : "#fff") : colour(layer.scale.colours, layer.scale.share(value));
        pen.fillRect(left, top, right - left + 0.5, bottom - top + 0.5);
        if (this.hasRegion && !(mark & USABLE)) outside.rect(left, top, right - left, bottom - top);
        if (mark & BISTABLE) dots.rect((left + right) / 2 - 2, (top + bottom) / 2 - 2, 4, 4);
      }
    }
    for (let k = 0; k < 2 * WIDTH; k += 12) { hatch.moveTo(k, 0); hatch.lineTo(0, k); }
    pen.save();
    pen.clip(outside);
    Object.assign(pen, {strokeStyle: "#0004", lineWidth: 1}).stroke(hatch);
    pen.restore();
    Object.assign(pen, {fillStyle: "#e0c", strokeStyle: "#111", lineWidth: 2});
    pen.stroke(outline);
    pen.fill(dots);
  }

  drawFrame(pen, width, height) {
    const title = axis => axis.name + (axis.unit ? ` (${axis.unit})` : ""), bar = LEFT + width + 20;
    for (let k = 0; k < height; k++) {
      pen.fillStyle = colour(this.layer.scale.colours, 1 - k / height);
      pen.fillRect(bar, TOP + k, 16, 1.5);
    }
    Object.assign(pen, {fillStyle: "#222", font: "13px sans-serif", textBaseline: "middle", textAlign: "left"});
    for (let k = 0; k <= 4; k++) pen.fillText(format(this.layer.scale.value(k / 4), this.layer), bar + 22, TOP + height * (1 - k / 4));
    pen.textAlign = "right";
    for (const [pixel, value] of this.y.ticks) pen.fillText(`${coordinate(this.y.axis, value)} –`, LEFT, pixel);
    pen.textAlign = "center";
    for (const [pixel, value] of this.x.ticks) {
      pen.fillRect(pixel - 0.5, TOP + height, 1, 5);
      pen.fillText(coordinate(this.x.axis, value), pixel, TOP + height + 15);
    }
    pen.fillText(title(this.x.axis), LEFT + width / 2, TOP + height + 35);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(title(this.y.axis), -TOP - height / 2, 14);
    pen.restore();
  }

  // Both coils, seen across the plane; the secondary stands at the chosen pose.
  drawCoils(pen) {
    const {swept, primary, secondary} = this.coils, pose = {x: 0, y: 0, z: 0, tilt: 0, azimuth: 0, ...this.coils.pose};
    for (const key in swept) this.axes.forEach((axis, k) => { if (axis.name === swept[key]) pose[key] = axis.values[this.at[k]]; });
    const keys = [this.x, this.y].map(side => ["x", "y", "z"].find(key => side.even && swept[key] === side.axis.name));
    if (keys.includes(undefined)) return;
    const [tilt, azimuth] = [pose.tilt, pose.azimuth].map(degrees => degrees * Math.PI / 180);
    const lean = {x: Math.sin(tilt) * Math.cos(azimuth), y: Math.sin(tilt) * Math.sin(azimuth), z: Math.cos(tilt)};
    for (const [parts, centre, axis] of [[primary, {x: 0, y: 0, z: 0}, {x: 0, y: 0, z: 1}], [secondary, pose, lean]]) {
      const [u, v] = keys.map(key => axis[key]), seen = Math.hypot(u, v), [cos, sin] = seen > 1e-9 ? [u / seen, v / seen] : [1, 0];
      for (const [inner, outer, half] of [...parts].reverse()) {
        const trace = points => points.forEach(([along, across], k) => pen[k ? "lineTo" : "moveTo"](
          this.x.pixel(centre[keys[0]] + along * cos - across * sin), this.y.pixel(centre[keys[1]] + along * sin + across * cos)));
        pen.beginPath();
        if (seen > 0.1) {
          for (const side of [1, -1]) trace([[-1, inner], [1, inner], [1, outer], [-1, outer], [-1, inner]].map(([s, r]) => [s * half * seen, side * r]));
        } else {
          for (const r of [inner, outer]) trace(Array.from({length: 61}, (_, k) => [r * Math.cos(k * Math.PI / 30), r * Math.sin(k * Math.PI / 30)]));
        }
        Object.assign(pen, {fillStyle: inner > 0 ? "#e8a04ccc" : "#555", strokeStyle: "#3a2208", lineWidth: 0.8});
        if (secondary.length) pen.fill("evenodd");
        pen.stroke();
      }
    }
  }

  drawPose() {
    const pen = this.canvas.getContext("2d"), {x, y} = this, [column, row] = this.plane.map(k => this.at[k]);
    pen.putImageData(this.background, 0, 0);
    pen.save();
    pen.beginPath();
    pen.rect(x.edge(0), TOP - 10, x.edge(x.count) - x.edge(0), y.edge(0) - TOP + 18);
    pen.clip();
    this.drawCoils(pen);
    Object.assign(pen, {strokeStyle: "#000", lineWidth: 1});
    pen.strokeRect(x.edge(column), y.edge(row), x.edge(1) - x.edge(0), y.edge(1) - y.edge(0));
    pen.restore();

    const index = this.index(column, row), mark = this.marks[index];
    const isWorst = this.isWorst && this.axes.every((axis, k) => axis.focus === this.at[k]);
    const notes = [[isWorst, "the worst point"], [mark & UNANSWERED, "no answer"], [mark & BISTABLE, "bistable"], [mark & USABLE, "usable"]];
    this.readout.replaceChildren();
    add(this.readout, "b", [...this.axes.map((_, k) => this.place(k)), ...notes.filter(note => note[0]).map(note => note[1])].join(", "));
    for (const layer of this.layers) {
      if (layer === this.layer || !(layer.harmonic > 1)) add(this.readout, "span", `${nameOf(layer)}: ${format(valueOf(layer, index), layer)}`);
    }
  }

  point(event) {
    const box = this.canvas.getBoundingClientRect(), zoom = WIDTH / box.width;
    const column = this.x.index((event.clientX - box.left) * zoom), row = this.y.index((event.clientY - box.top) * zoom);
    if (column < 0 || row < 0 || column >= this.x.count || row >= this.y.count) return;
    [this.at[this.plane[0]], this.at[this.plane[1]]] = [column, row];
    this.plane.forEach(k => { this.sliders[k].label.firstChild.value = this.at[k]; });
    this.drawPose();
  }
}

document.querySelectorAll(".map").forEach(async root => {
  const data = JSON.parse(root.querySelector("script").textContent);
  data.marks = await unpack(data.marks);
  for (const layer of data.layers) layer.codes = await unpack(layer.codes);
  new MapView(root, data);
  root.classList.add("ready");
});
