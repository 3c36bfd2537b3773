// A map's values, colours and axes. map_data.py describes the data. report.py joins this file and maps.js.
"use strict";

const SPECIAL_VALUES = [NaN, -Infinity, Infinity];  // the lowest codes stand for these
const SEQUENTIAL = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const DIVERGING = [[165, 15, 21], [244, 165, 130], [247, 247, 247], [146, 197, 222], [33, 102, 172]];
const MARGIN_REACH = 20;  // dB each way, beyond which a margin's colour stays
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

// Of the finite values, widened where they are all alike.
function valueRange(layer) {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < layer.codes.length; i++) {
    const value = valueOf(layer, i);
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (high > low) return [low, high];
  return Number.isFinite(low) ? [low - Math.abs(low) / 2, low + (Math.abs(low) || 1)] : [0, 1];
}

// Between a layer's values and 0..1. One scale serves all slices, so that they can be compared.
function colourScale(layer) {
  let [low, high] = valueRange(layer);
  const signed = layer.isMargin || (layer.floor > 0 && low < 0);
  if (signed) {
    high = layer.isMargin ? MARGIN_REACH : Math.max(-low, high);
    low = -high;
  }
  if (layer.unit.startsWith("dB")) low = Math.max(low, high - DECIBEL_RANGE);
  // A logarithmic scale turns linear below its knee, so that it can pass through 0.
  const knee = layer.floor ? high * (signed ? 0.02 : 1e-4) : 0;
  const warp = value => knee ? Math.asinh(value / knee) : value;
  const from = warp(low);
  const span = warp(high) - from;
  return {
    colours: signed ? DIVERGING : SEQUENTIAL,
    share: value => (warp(value) - from) / span,
    value: share => knee ? knee * Math.sinh(from + share * span) : from + share * span,
  };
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
  const even = values.every((value, k) => Math.abs(value - values[0] - k * pitch) <= 1e-6 * Math.abs(pitch));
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
