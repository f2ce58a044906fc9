"use strict";
// The model. Drawing uses floats, counted from the first instant in view; text uses BigInt, so that it is exact.

const [heading, ...written] = JSON.parse(document.getElementById("model").textContent);
const base = BigInt(heading.view[0]);
const extent = Number(BigInt(heading.view[1]) - base) + 1;
const clock = heading.clock && { origin: BigInt(heading.clock[0]), length: BigInt(heading.clock[1]) };
const SECOND = 1_000_000_000n, DAY = 86_400n * SECOND;

const modulo = (a, b) => ((a % b) + b) % b;
const position = (instant, none) => (instant === null ? none : Number(BigInt(instant) - base));

// A row is written as its group, its label, and then the start, end and period of each interval.
const rows = written.map((row) => {
  const runs = new Map();
  for (let at = 2; at < row.length; at += 3) {
    const every = row[at + 2];
    if (!runs.has(every)) runs.set(every, { every: BigInt(every), period: Number(every), first: at, starts: [], ends: [] });
    runs.get(every).starts.push(position(row[at], -Infinity));
    runs.get(every).ends.push(position(row[at + 1], Infinity) + 1);
  }
  return { group: row[0], label: row[1], key: row[1].toLowerCase(), written: row, runs: [...runs.values()] };
});

// The first interval of a run that ends after `time`, as its index and the number of periods by which it is moved.
function seek(run, time) {
  const { starts, ends, period } = run, size = Math.abs(period);
  let turns = period ? Math.floor((time - ends.at(-1)) / size) + 1 : 0;
  if (period > 0) turns = Math.max(turns, 0);
  if (period < 0 && turns > 0) return null;
  const shift = turns * size;
  let low = 0, high = ends.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ends[middle] + shift > time) high = middle;
    else low = middle + 1;
  }
  return low < ends.length ? { run, index: low, turns, start: starts[low] + shift, end: ends[low] + shift } : null;
}

function instantText(instant) {
  if (!clock) return String(instant);
  const time = clock.origin + instant * clock.length, fraction = modulo(time, SECOND);
  const date = new Date(Number((time - fraction) / 1_000_000n));
  if (!(date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999)) return String(instant);
  const text = date.toISOString();
  if (clock.length % DAY === 0n && clock.origin % DAY === 0n) return text.slice(0, 10);
  return text.slice(0, 19) + ("." + String(fraction).padStart(9, "0")).replace(/\.?0*$/, "") + "Z";
}

// The times of what `seek` found, and a remark on them.
function describe(row, { run, index, turns }) {
  const shift = BigInt(turns) * (run.every < 0n ? -run.every : run.every);
  const [start, end] = [0, 1].map((side) => row.written[run.first + 3 * index + side]).map((time) => (time === null ? null : BigInt(time) + shift));
  const [from, to] = [start === null ? "-inf" : instantText(start), end === null ? "inf" : instantText(end)];
  const count = start === null || end === null ? "without end" : counted(end - start + 1n, "instant");
  const repeats = run.every ? `, again every ${run.every < 0n ? `${-run.every} into the past` : run.every}` : "";
  return [from === to ? `@ ${from}` : `@ [${from},${to}]`, count + repeats];
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${Number(count) === 1 ? "" : "s"}`;
}

// Rising distances between ticks: round durations under a clock, and otherwise round numbers.
const steps = (() => {
  const decimal = Array.from({ length: 60 }, (_, index) => [1n, 2n, 5n][index % 3] * 10n ** BigInt(Math.floor(index / 3)));
  if (!clock) return decimal;
  const seconds = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200].map((count) => BigInt(count) * SECOND);
  const days = [1n, 2n, 7n, 14n, 30n, 60n, 90n, 180n, ...decimal.map((years) => years * 365n)].map((count) => count * DAY);
  const round = [...decimal.slice(0, 27), ...seconds, ...days].filter((duration) => duration % clock.length === 0n);
  return round.length && round[0] <= 100n * clock.length ? round.map((duration) => duration / clock.length) : decimal;
})();

// Labelled positions from `from` to `to`, at least `distance(label)` apart.
function ticks(from, to, distance) {
  const first = base + BigInt(Math.floor(from)), phase = clock ? -clock.origin / clock.length : 0n;
  const label = (instant, step) => {
    const span = clock ? step * clock.length : 1n;
    const needless = span % DAY === 0n ? /(T00:00)?(:00)?Z$/ : span % (60n * SECOND) === 0n ? /(:00)?Z$/ : /Z$/;
    return instantText(instant).replace(needless, "").replace("T", " ");
  };
  const before = (step) => first - modulo(first - phase, step);
  const room = (step) => Math.max(distance(label(before(step), step)), distance(label(before(step) + step, step)));
  const step = steps.find((step) => Number(step) >= distance("") && Number(step) >= room(step)) ?? steps.at(-1);
  const found = [];
  for (let instant = before(step); Number(instant - base) < to && found.length < 200; instant += step) {
    found.push([Number(instant - base), label(instant, step)]);
  }
  return found;
}
