// Draws each map of the report on a canvas, after map_scales.js. Text from a study is only ever set as text.

const UNANSWERED = 1, BISTABLE = 2, USABLE = 4;  // a cell's marks, as in maps.py
const WIDTH = 1040, LEFT = 70, RIGHT = 130, TOP = 14, BOTTOM = 46, TALLEST = 560;  // in the page's pixels
const LEFT_OF_WORDS = 170;  // where the upright axis has labels
const SHARPNESS = 2;  // the canvas's pixels for each of those

const coordinate = (axis, value) => axis.labels[value] ?? `${Number((value * axis.factor).toPrecision(5))}`;
const withUnit = (number, unit) => unit === "°" ? number + unit : `${number} ${unit}`.trim();
const nameOf = layer => layer.title + (layer.harmonic ? `, harmonic ${layer.harmonic}` : "");

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function addLine(path, from, to) {
  path.moveTo(...from);
  path.lineTo(...to);
}

// Closed lines, as points along a coil's axis and across it. `seen` is the share of the axis that lies in the plane.
function outlinesOf([inner, outer, bottom, top], seen) {
  if (seen > 0.1) {
    const corners = [[bottom, inner], [top, inner], [top, outer], [bottom, outer], [bottom, inner]];
    return [1, -1].map(side => corners.map(([along, across]) => [along * seen, side * across]));
  }
  const angles = Array.from({length: 61}, (_, k) => k * Math.PI / 30);
  return [inner, outer].map(radius => angles.map(angle => [radius * Math.cos(angle), radius * Math.sin(angle)]));
}

class MapView {
  constructor(root, data) {
    Object.assign(this, data);
    this.layer = data.layers[data.firstLayer];
    this.at = data.axes.map(axis => axis.focus);
    const controls = add(root, "div");
    controls.className = "controls";
    const stages = this.layers.map(layer => `${nameOf(layer)} (${layer.stage})`);
    this.choose(controls, "Show", stages, data.firstLayer, k => { this.layer = this.layers[k]; });
    if (this.axes.length > 2) {
      const planes = this.axes.flatMap((_, a) => this.axes.map((__, b) => [a, b]).slice(a + 1));
      const names = planes.map(pair => pair.map(k => this.axes[k].name).join(", "));
      const shown = planes.findIndex(pair => `${pair}` === `${this.plane}`);
      this.choose(controls, "Plane", names, shown, k => { this.plane = planes[k]; });
    }
    this.sliders = this.axes.map((_, k) => this.addSlider(controls, k));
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
    select.addEventListener("change", () => {
      take(select.selectedIndex);
      this.draw();
    });
  }

  addSlider(parent, k) {
    const label = add(parent, "label");
    const input = add(label, "input");
    Object.assign(input, {type: "range", min: 0, max: this.axes[k].values.length - 1, value: this.at[k]});
    input.addEventListener("input", () => {
      this.at[k] = Number(input.value);
      this.draw();
    });
    return {label, input, text: add(label, "span")};
  }

  // Of a cell of the shown plane, among all of a layer's values.
  index(column, row) {
    const at = [...this.at];
    at[this.plane[0]] = column;
    at[this.plane[1]] = row;
    return at.reduce((flat, position, k) => flat * this.axes[k].values.length + position, 0);
  }

  valuesOnView() {
    const rows = this.y.count;
    const cell = (_, k) => valueOf(this.layer, this.index(Math.floor(k / rows), k % rows));
    return Array.from({length: this.x.count * rows}, cell);
  }

  marksAt(column, row) {
    const inside = column >= 0 && row >= 0 && column < this.x.count && row < this.y.count;
    return inside ? this.marks[this.index(column, row)] : 0;
  }

  place(k) {
    const axis = this.axes[k];
    const value = axis.values[this.at[k]];
    return `${axis.name} = ${axis.captions[value] ?? withUnit(coordinate(axis, value), axis.unit)}`;
  }

  draw() {
    const [x, y] = this.plane.map(k => ruler(this.axes[k], 0, 1));
    const toScale = x.even && y.even && x.axis.isLength && y.axis.isLength;
    const aspect = toScale ? clamp(y.span / x.span, 0.15, 3) : 0.5;
    this.left = y.axis.labels.length ? LEFT_OF_WORDS : LEFT;
    const width = Math.min(WIDTH - this.left - RIGHT, TALLEST / aspect);
    const height = width * aspect;
    this.x = ruler(x.axis, this.left, this.left + width);
    this.y = ruler(y.axis, TOP + height, TOP);
    Object.assign(this.canvas, {width: SHARPNESS * WIDTH, height: SHARPNESS * (TOP + height + BOTTOM)});
    const pen = this.canvas.getContext("2d");
    pen.scale(SHARPNESS, SHARPNESS);
    this.scale = colourScale(this.layer, this.valuesOnView());
    this.drawCells(pen);
    this.drawMarks(pen);
    this.drawFrame(pen, width, height);
    this.background = pen.getImageData(0, 0, this.canvas.width, this.canvas.height);
    this.sliders.forEach(({label, text}, k) => {
      label.hidden = this.plane.includes(k);
      text.textContent = this.place(k);
    });
    this.drawPose();
  }

  drawCells(pen) {
    const {x, y, layer} = this;
    for (let i = 0; i < x.count; i++) {
      for (let j = 0; j < y.count; j++) {
        const value = valueOf(layer, this.index(i, j));
        if (Number.isNaN(value)) {
          pen.fillStyle = this.marksAt(i, j) & UNANSWERED ? "#888" : "#fff";
        } else {
          pen.fillStyle = this.scale.paint(value);
        }
        // Half a pixel more leaves no seam between cells.
        pen.fillRect(x.edge(i), y.edge(j + 1), x.edge(i + 1) - x.edge(i) + 0.5, y.edge(j) - y.edge(j + 1) + 0.5);
      }
    }
  }

  // The usable region's outline, a hatch outside it, and a dot on each bistable cell.
  drawMarks(pen) {
    const {x, y} = this;
    const [outline, dots, outside, hatch] = Array.from({length: 4}, () => new Path2D());
    for (let i = 0; i <= x.count; i++) {
      for (let j = 0; j <= y.count; j++) {
        const [left, right, bottom, top] = [x.edge(i), x.edge(i + 1), y.edge(j), y.edge(j + 1)];
        const mark = this.marksAt(i, j);
        if ((mark ^ this.marksAt(i - 1, j)) & USABLE) addLine(outline, [left, bottom], [left, top]);
        if ((mark ^ this.marksAt(i, j - 1)) & USABLE) addLine(outline, [left, bottom], [right, bottom]);
        if (i === x.count || j === y.count) continue;
        if (this.hasRegion && !(mark & USABLE)) outside.rect(left, top, right - left, bottom - top);
        if (mark & BISTABLE) dots.rect((left + right) / 2 - 2, (top + bottom) / 2 - 2, 4, 4);
      }
    }
    for (let k = 0; k < 2 * WIDTH; k += 12) addLine(hatch, [k, 0], [0, k]);
    pen.save();
    pen.clip(outside);
    Object.assign(pen, {strokeStyle: "#0004", lineWidth: 1});
    pen.stroke(hatch);
    pen.restore();
    Object.assign(pen, {fillStyle: "#e0c", strokeStyle: "#111", lineWidth: 2});
    pen.stroke(outline);
    pen.fill(dots);
  }

  // The colour bar, and both axes.
  drawFrame(pen, width, height) {
    const title = axis => axis.name + (axis.unit ? ` (${axis.unit})` : "");
    const bar = this.left + width + 20;
    const scale = this.scale;
    for (let k = 0; k < height && !Number.isNaN(scale.value(0)); k++) {
      pen.fillStyle = scale.paint(scale.value(1 - k / height));
      pen.fillRect(bar, TOP + k, 16, 1.5);
    }
    Object.assign(pen, {fillStyle: "#222", font: "13px sans-serif", textBaseline: "middle", textAlign: "left"});
    scale.labels.forEach((text, k) => {
      if (text !== scale.labels[k - 1]) pen.fillText(text, bar + 22, TOP + height * (1 - k / 4));
    });
    this.canvas.setAttribute("aria-label", `${nameOf(this.layer)}, coloured ${scale.labels.join(", ")}`);
    pen.textAlign = "right";
    for (const [pixel, value] of this.y.ticks) {
      pen.fillText(`${coordinate(this.y.axis, value)} –`, this.left, pixel, this.left - 26);
    }
    pen.textAlign = "center";
    for (const [pixel, value] of this.x.ticks) {
      pen.fillRect(pixel - 0.5, TOP + height, 1, 5);
      pen.fillText(coordinate(this.x.axis, value), pixel, TOP + height + 15, width / this.x.ticks.length);
    }
    pen.fillText(title(this.x.axis), this.left + width / 2, TOP + height + 35);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(title(this.y.axis), -TOP - height / 2, 14);
    pen.restore();
  }

  chosenPose() {
    const pose = {x: 0, y: 0, z: 0, tilt: 0, azimuth: 0, ...this.coils.pose};
    for (const [key, name] of Object.entries(this.coils.swept)) {
      const k = this.axes.findIndex(axis => axis.name === name);
      if (k >= 0) pose[key] = this.axes[k].values[this.at[k]];
    }
    return pose;
  }

  // Both coils, seen across the plane; the secondary stands at the chosen pose.
  drawCoils(pen) {
    const {swept, primary, secondary} = this.coils;
    const keys = [this.x, this.y].map(side => ["x", "y", "z"].find(key => side.even && swept[key] === side.axis.name));
    if (keys.includes(undefined)) return;
    const pose = this.chosenPose();
    const [tilt, azimuth] = [pose.tilt, pose.azimuth].map(degrees => degrees * Math.PI / 180);
    const lean = {x: Math.sin(tilt) * Math.cos(azimuth), y: Math.sin(tilt) * Math.sin(azimuth), z: Math.cos(tilt)};
    const inPlane = vector => keys.map(key => vector[key]);
    this.drawCoil(pen, primary, [0, 0], inPlane({x: 0, y: 0, z: 1}));
    // One that is wider than the map would only hide it.
    const reach = Math.max(this.x.span, this.y.span);
    if (secondary.every(([, outer]) => 2 * outer < reach)) this.drawCoil(pen, secondary, inPlane(pose), inPlane(lean));
  }

  drawCoil(pen, parts, centre, axis) {
    const seen = Math.hypot(...axis);
    const [cos, sin] = seen > 1e-9 ? axis.map(part => part / seen) : [1, 0];
    const pixels = ([along, across]) => [
      this.x.pixel(centre[0] + along * cos - across * sin),
      this.y.pixel(centre[1] + along * sin + across * cos),
    ];
    // The winding comes first in the list, and lies over the core and the bodies.
    for (const part of [...parts].reverse()) {
      pen.beginPath();
      for (const [first, ...rest] of outlinesOf(part, seen)) {
        pen.moveTo(...pixels(first));
        for (const point of rest) pen.lineTo(...pixels(point));
      }
      const fills = {winding: "#e8a04ccc", ferrite: "#555c", metal: "#8fa6bdcc"};
      Object.assign(pen, {fillStyle: fills[part[4]], strokeStyle: "#3a2208", lineWidth: 0.8});
      // A field map has one coil, and values inside it.
      if (this.coils.secondary.length) pen.fill("evenodd");
      pen.stroke();
    }
  }

  drawPose() {
    const pen = this.canvas.getContext("2d");
    const {x, y} = this;
    const [column, row] = this.plane.map(k => this.at[k]);
    pen.putImageData(this.background, 0, 0);
    pen.save();
    pen.beginPath();
    pen.rect(x.edge(0), TOP - 10, x.edge(x.count) - x.edge(0), y.edge(0) - TOP + 18);
    pen.clip();
    this.drawCoils(pen);
    Object.assign(pen, {strokeStyle: "#000", lineWidth: 1});
    pen.strokeRect(x.edge(column), y.edge(row), x.edge(1) - x.edge(0), y.edge(1) - y.edge(0));
    pen.restore();
    this.readOut(this.index(column, row));
  }

  readOut(index) {
    const mark = this.marks[index];
    const words = this.axes.map((_, k) => this.place(k));
    if (this.isWorst && this.axes.every((axis, k) => axis.focus === this.at[k])) words.push("the worst point");
    if (mark & UNANSWERED) words.push("no answer");
    if (mark & BISTABLE) words.push("bistable");
    if (mark & USABLE) words.push("usable");
    this.readout.replaceChildren();
    add(this.readout, "b", words.join(", "));
    for (const layer of this.layers) {
      if (layer !== this.layer && layer.harmonic > 1) continue;
      add(this.readout, "span", `${nameOf(layer)}: ${format(valueOf(layer, index), layer)}`);
    }
  }

  point(event) {
    const box = this.canvas.getBoundingClientRect();
    const zoom = WIDTH / box.width;
    const column = this.x.index((event.clientX - box.left) * zoom);
    const row = this.y.index((event.clientY - box.top) * zoom);
    if (column < 0 || row < 0 || column >= this.x.count || row >= this.y.count) return;
    this.at[this.plane[0]] = column;
    this.at[this.plane[1]] = row;
    for (const k of this.plane) this.sliders[k].input.value = this.at[k];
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
