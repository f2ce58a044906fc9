
// The page. Only the rows in view are drawn, and at most one bar for each pixel of them.

const ROW = 24, AXIS = 30, BAR = 14, MAX_SCROLL = 8e6;
const element = (id) => document.getElementById(id);
const [canvas, scroller, tip] = ["canvas", "scroller", "tip"].map(element);
const pen = canvas.getContext("2d");
const colour = (group) => heading.colours[group % heading.colours.length];
const legend = (row) => row.runs.filter((run) => run.period).map((run) => `every ${run.every}`).join(", ");
const longest = (text) => rows.reduce((most, row) => Math.max(most, text(row).length), 0);
const [labelLength, legendLength] = [longest((row) => row.label), longest(legend)];
const hasRun = (test) => rows.some((row) => row.runs.some(test));
const [repeats, goesBack] = [hasRun((run) => run.period), hasRun((run) => run.period < 0)];
const hidden = new Set();
let shown = rows, from = 0, span = extent, pointer = null, isDue = false;

const left = () => Math.min(labelLength * 7.3 + 40, canvas.clientWidth * 0.38);
const plotWidth = () => Math.max(canvas.clientWidth - left() - legendLength * 6.7 - 30, 40);
const x = (time) => left() + ((time - from) / span) * plotWidth();
const timeAt = (x) => from + ((x - left()) / plotWidth()) * span;
const overflow = () => Math.max(shown.length * ROW + AXIS + 8 - scroller.clientHeight, 0);
// Browsers limit an element's height, so a very long list scrolls faster than its scroll bar.
const scrolled = () => scroller.scrollTop * Math.max(overflow() / MAX_SCROLL, 1);

function redraw() {
  if (!isDue) requestAnimationFrame(draw);
  isDue = true;
}

function draw() {
  isDue = false;
  element("spacer").style.height = `${Math.min(overflow(), MAX_SCROLL)}px`;
  const width = canvas.clientWidth, height = canvas.clientHeight, style = getComputedStyle(document.body);
  const theme = (name) => style.getPropertyValue(`--${name}`);
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  const marks = ticks(from, from + span, (label) => ((label.length * 7 + 34) / plotWidth()) * span).filter(([time]) => time >= from);
  for (const [time] of marks) fill(theme("rule"), Math.round(x(time)), 0, 1, height);
  const top = scrolled(), lit = pointer && pointer.y > AXIS ? Math.floor((pointer.y - AXIS + top) / ROW) : -1;
  for (let index = Math.floor(top / ROW); index < shown.length && index * ROW - top < height; index++) {
    const y = AXIS + index * ROW - top;
    if (index === lit || index % 2) fill(theme(index === lit ? "lit" : "band"), 0, y, width, ROW);
    drawRow(shown[index], y, theme);
  }
  fill(theme("paper"), 0, 0, width, AXIS);
  fill(theme("rule"), 0, AXIS - 1, width, 1);
  for (const [time, label] of marks) {
    fill(theme("rule"), Math.round(x(time)), 7, 1, AXIS - 7);
    if (x(time) + label.length * 6.7 + 5 < width) write(label, x(time) + 5, AXIS / 2, theme("faint"), `11px ${theme("mono")}`);
  }
  if (!shown.length) write(rows.length ? "No atom matches." : "Nothing holds.", 16, AXIS + 24, theme("faint"), style.font);
  showTip(shown[lit]);
}

function fill(paint, ...box) {
  pen.fillStyle = paint;
  pen.fillRect(...box);
}

function write(text, x, y, paint, font, room = Infinity) {
  [pen.fillStyle, pen.font] = [paint, font];
  const width = pen.measureText(text).width;
  pen.fillText(width > room ? text.slice(0, Math.max((text.length * room) / width - 1, 0)) + "…" : text, x, y, Math.min(room, 1e4));
}

function drawRow(row, y, theme) {
  const [start, end, middle] = [left(), left() + plotWidth(), y + ROW / 2], pixel = span / plotWidth();
  write(row.label, 16, middle + 1, theme("ink"), `12px ${theme("mono")}`, start - 32);
  write(legend(row), end + 17, middle + 1, theme("faint"), `11px ${theme("mono")}`);
  pen.fillStyle = colour(row.group);
  for (const run of row.runs) {
    for (let time = from, bar, count = 0; (bar = seek(run, time)) && bar.start < from + span && count < 1e4; count++) {
      const first = Math.max(x(bar.start), start), width = Math.max(Math.min(x(bar.end), end) - first, 1.5);
      pen.globalAlpha = bar.turns ? 0.45 : 1;
      pen.beginPath();
      if (width > 6) pen.roundRect(first, middle - BAR / 2, width, BAR, 3);
      if (width > 6) pen.fill();
      else pen.fillRect(first, middle - BAR / 2, width, BAR);
      time = Math.max(bar.end, Math.max(bar.start, time) + 1.5 * pixel);
    }
    pen.globalAlpha = run.period ? 0.45 : 1;
    if (run.period < 0 || run.starts[0] === -Infinity) drawArrow(start - 2, middle, -8);
    if (run.period > 0 || run.ends.at(-1) === Infinity) drawArrow(end + 2, middle, 8);
  }
  pen.globalAlpha = 1;
}

function drawArrow(x, y, length) {
  pen.fill(new Path2D(`M${x} ${y - BAR / 2}v${BAR}l${length} ${-BAR / 2}z`));
}

function showTip(row) {
  tip.hidden = !row;
  if (!row) return;
  const time = timeAt(pointer.x), reach = (4 * span) / plotWidth(), isInPlot = time >= from && time < from + span;
  const near = (time, reach) => row.runs.map((run) => seek(run, time - reach)).find((bar) => bar && bar.start <= time + reach);
  const bar = isInPlot && (near(time, 0) ?? near(time, reach));
  const absent = isInPlot ? `does not hold at ${instantText(base + BigInt(Math.floor(time)))}` : "";
  [row.label, ...(bar ? describe(row, bar) : ["", absent])].forEach((text, index) => (tip.children[index].textContent = text));
  const box = canvas.getBoundingClientRect(), below = box.top + pointer.y + 18;
  tip.style.left = `${Math.max(Math.min(pointer.x + 14, innerWidth - tip.offsetWidth - 20), 4)}px`;
  tip.style.top = `${below + tip.offsetHeight < innerHeight ? below : below - tip.offsetHeight - 30}px`;
}

// Tails go on for ever, so the view may leave the part that was written.
function look(newFrom, newSpan) {
  span = newSpan;
  const slack = repeats ? 1e15 : 0;
  from = Math.max(Math.min(newFrom, Math.max(extent - span, 0) + slack), goesBack ? -slack : 0);
  redraw();
}

function zoom(factor, centre = from + span / 2) {
  const least = Math.max(Math.min(4, extent), Math.abs(centre) * 1e-13);
  const newSpan = Math.min(Math.max(span * factor, least), repeats ? extent * 1000 : extent);
  look(centre - ((centre - from) * newSpan) / span, newSpan);
}

function filter() {
  const words = element("filter").value.toLowerCase().split(/\s+/);
  shown = rows.filter((row) => !hidden.has(row.group) && words.every((word) => row.key.includes(word)));
  const intervals = shown.reduce((sum, row) => sum + (row.written.length - 2) / 3, 0);
  const part = shown.length < rows.length ? `${shown.length.toLocaleString("en")} of ` : "";
  element("count").textContent = `${part}${counted(rows.length, "atom")} · ${counted(intervals, "interval")}`;
  scroller.scrollTop = 0;
  redraw();
}

heading.groups.forEach((name, group) => {
  const button = element("groups").appendChild(document.createElement("button"));
  Object.assign(button, { textContent: name, ariaPressed: "true" }).style.setProperty("--colour", colour(group));
  button.onclick = () => {
    if (!hidden.delete(group)) hidden.add(group);
    button.ariaPressed = String(!hidden.has(group));
    filter();
  };
});

const keys = {
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  0: () => look(0, extent),
  ArrowLeft: () => look(from - span / 8, span),
  ArrowRight: () => look(from + span / 8, span),
  "/": () => element("filter").focus(),
};
[element("in").onclick, element("out").onclick, element("fit").onclick] = [keys["+"], keys["-"], keys[0]];
document.onkeydown = (event) => {
  if (event.target === element("filter") || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
  event.preventDefault();
  keys[event.key]();
};
canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = (event) => {
  const dragged = event.buttons && pointer ? event.offsetX - pointer.x : 0;
  pointer = { x: event.offsetX, y: event.offsetY };
  look(from - (dragged * span) / plotWidth(), span);
};
canvas.onpointerleave = () => {
  pointer = null;
  redraw();
};
canvas.ondblclick = (event) => zoom(event.shiftKey ? 3 : 1 / 3, timeAt(event.offsetX));
canvas.addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(Math.max(Math.min(event.deltaY / 100, 0.5), -0.5)), timeAt(event.offsetX));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) look(from + (event.deltaX * span) / plotWidth(), span);
  else return;
  event.preventDefault();
}, { passive: false });
element("filter").oninput = filter;
scroller.onscroll = matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
new ResizeObserver(redraw).observe(scroller);
filter();
