// A map's values, colours and axes. map_data.py describes the data. markup.py joins this file and maps.js.
"use strict";

const SPECIAL_VALUES = [NaN, -Infinity, Infinity];  // the lowest codes stand for these
const SEQUENTIAL = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const DIVERGING = [[165, 15, 21], [244, 165, 130], [247, 247, 247], [146, 197, 222], [33, 102, 172]];
const FAILING = [[165, 15, 21], [239, 101, 72], [253, 204, 184]];  // a margin up to zero
const PASSING = [[222, 235, 247], [107, 174, 214], [33, 102, 172]];  // and from zero on
const MARGIN_REACH = 40;  // dB; a margin grows without bound as a load turns linear, and its colour stays beyond this
const OUTLYING_SHARE = 0.02;  // at each end, the share of the values that is not their bulk
const OUTLIER_SLACK = 0.25;  // the colours reach beyond the bulk by at most this share of its width
const KNEE = 1e-5, SIGNED_KNEE = 0.02;  // as shares of the largest value
const DECIBEL_RANGE = 80;  // below a layer's highest level
const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G"];
const NO_PREFIX = PREFIXES.indexOf("");

// The reverse of _pack in map_data.py.
async function unpack(text) {
  const packed = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const codes = new Uint16Array(bytes.length / 2);
  let slope = 0;
  let code = 0;
  for (let i = 0; i < codes.length; i++) {
    const small = bytes[i] | bytes[i + codes.length] << 8;
    const change = (small >> 1) ^ -(small & 1);  // the sign is in the lowest bit
    slope = (slope + change) & 0xffff;
    code = (code + slope) & 0xffff;
    codes[i] = code;
  }
  return codes;
}

function valueOf(layer, index) {
  const code = layer.codes[index];
  if (code < SPECIAL_VALUES.length) return SPECIAL_VALUES[code];
  const warped = layer.low + layer.step * (code - SPECIAL_VALUES.length);
  return layer.floor ? layer.floor * Math.sinh(warped) : warped;
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function format(value, layer) {
  if (Number.isNaN(value)) return "no value";
  if (!Number.isFinite(value)) return `${value < 0 ? "-" : ""}∞ ${layer.unit}`;
  if (layer.unit.startsWith("dB")) return `${value.toFixed(1)} ${layer.unit}`;
  const thousands = layer.prefixed && value ? Math.floor(Math.log10(Math.abs(value)) / 3) : 0;
  const prefix = clamp(NO_PREFIX + thousands, 0, PREFIXES.length - 1);
  return `${Number((value / 1000 ** (prefix - NO_PREFIX)).toPrecision(3))} ${PREFIXES[prefix]}${layer.unit}`;
}

// The range that the colours span: that of the sorted values, without those that lie far beyond the bulk.
function bulkRange(sorted) {
  const last = sorted.length - 1;
  const from = sorted[Math.round(OUTLYING_SHARE * last)];
  const to = sorted[Math.round((1 - OUTLYING_SHARE) * last)];
  if (to === from) return [sorted[0], sorted[last]];
  const slack = OUTLIER_SLACK * (to - from);
  return [Math.max(sorted[0], from - slack), Math.min(sorted[last], to + slack)];
}

// Of a range that may be a single value.
const shareOf = (value, low, high) => high > low ? (value - low) / (high - low) : 0.5 + Math.sign(value - low);

// Red below zero and blue from zero on. Each side has its own range, so that a small failure is as plain as a large one.
function marginScale(sorted, hasInfinity) {
  let [low, high] = sorted.length ? bulkRange(sorted) : [0, MARGIN_REACH];
  if (sorted[0] < 0 && low >= 0) low = sorted[0];
  if (sorted.at(-1) >= 0 && high < 0) high = sorted.at(-1);
  if (hasInfinity && high <= 0) high = MARGIN_REACH;
  high = Math.min(high, Math.max(low, 0) + MARGIN_REACH);
  const paint = value => value < 0
    ? colour(FAILING, shareOf(value, low, Math.min(high, 0)))
    : colour(PASSING, shareOf(value, Math.max(low, 0), high));
  const value = share => low < 0 && high > 0
    ? (2 * share - 1) * (share < 0.5 ? -low : high)
    : low + share * (high - low);
  return {paint, value};
}

function valueScale(layer, sorted) {
  if (!sorted.length) return {paint: value => colour(SEQUENTIAL, Math.sign(value)), value: () => NaN};
  const largest = Math.max(-sorted[0], sorted.at(-1));
  const signed = layer.floor > 0 && Math.min(-sorted[0], sorted.at(-1)) > KNEE * largest;
  // A logarithmic scale turns linear below its knee, so that it can pass through 0.
  const knee = layer.floor ? largest * (signed ? SIGNED_KNEE : KNEE) : 0;
  const warp = value => knee ? Math.asinh(value / knee) : value;
  let [low, high] = bulkRange(sorted.map(warp));
  if (signed) {
    high = Math.max(-low, high);
    low = -high;
  }
  if (layer.unit.startsWith("dB")) low = Math.max(low, high - DECIBEL_RANGE);
  return {
    paint: value => colour(signed ? DIVERGING : SEQUENTIAL, shareOf(warp(value), low, high)),
    value: share => knee ? knee * Math.sinh(low + share * (high - low)) : low + share * (high - low),
  };
}

// For the values on view: `paint` gives a value's colour, `value` what stands at 0..1 along the bar, and `labels` the
// bar's texts from the bottom up. figures/colours.py does the same for still pictures.
function colourScale(layer, values) {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const scale = layer.isMargin ? marginScale(sorted, values.includes(Infinity)) : valueScale(layer, sorted);
  const labels = [0, 0.25, 0.5, 0.75, 1].map(share => format(scale.value(share), layer));
  const isPassed = (end, sign) => values.some(value => sign * (value - end) > 1e-9 * Math.abs(end));
  if (isPassed(scale.value(0), -1)) labels[0] = `≤ ${labels[0]}`;
  if (isPassed(scale.value(1), 1)) labels[4] = `≥ ${labels[4]}`;
  return {...scale, labels};
}

function colour(colours, share) {
  const place = clamp(share, 0, 1) * (colours.length - 1);
  const k = Math.min(Math.floor(place), colours.length - 2);
  return `rgb(${colours[k].map((part, c) => Math.round(part + (place - k) * (colours[k + 1][c] - part)))})`;
}

// About ten multiples of 1, 2 or 5 times a power of ten.
function roundValues(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = decade * [1, 2, 5, 10].find(factor => (high - low) / (factor * decade) <= 10.5);
  const values = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9 * step; k++) values.push(k * step);
  return values;
}

// An ascending axis as cells between two pixels: to scale where it is evenly spaced, else in equal cells.
function ruler(axis, start, end) {
  const values = axis.values;
  const count = values.length;
  const cell = (end - start) / count;
  const pitch = (values[count - 1] - values[0]) / (count - 1);
  const even = !axis.labels.length && values.every((value, k) => Math.abs(value - values[0] - k * pitch) <= 1e-6 * Math.abs(pitch));
  const pixel = value => start + cell * (0.5 + (value - values[0]) / pitch);
  const ticks = even && pitch
    ? roundValues(values[0], values[count - 1]).map(value => [pixel(value), value])
    : values.map((value, k) => [start + cell * (k + 0.5), value]).filter((_, k) => k % Math.ceil(count / 8) === 0);
  return {
    axis, count, even, ticks, pixel,
    span: Math.abs(pitch) * count,
    edge: k => start + cell * k,
    index: at => Math.floor((at - start) / cell),
  };
}
