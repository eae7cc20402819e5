import { byId, html, shape, sum, whole } from "./svg.js";

const left = 52;
const ratePanel = { top: 22, bottom: 172 };
const latencyPanel = { top: 202, bottom: 262 };
const height = 300;
const failedColumn = { name: "failed", color: "#1c2127" };

// drawTimeline stacks the requests of each interval by who served them, above their latency.
export function drawTimeline(frame) {
  const sheet = byId("timeline");
  const known = (frame.timeline ?? []).filter((interval) => interval.seconds > 0);
  const firstBusy = known.findIndex((interval) => requestsIn(interval) > 0);
  const quiet = firstBusy < 0;
  const intervals = known.slice(firstBusy);
  byId("quiet").hidden = !quiet;
  listFaults(frame.faults ?? []);
  const columns = quiet ? [] : [...frame.columns, failedColumn];
  byId("layers").replaceChildren(...columns.map(legendEntry));
  sheet.replaceChildren();
  sheet.setAttribute("height", quiet ? 0 : height);
  if (quiet) {
    return;
  }
  const right = sheet.clientWidth - 12;
  const first = intervals[0].start;
  const now = intervals.at(-1).start + intervals.at(-1).seconds;
  const last = Math.max(now, first + 10);
  const x = (time) => left + (right - left) * (Math.min(Math.max(time, first), last) - first) / (last - first);

  const rates = intervals.map((interval) => requestsIn(interval) / interval.seconds);
  stack(sheet, intervals, columns, x, verticalAxis(sheet, ratePanel, right, Math.max(...rates), "requests a second, by who served them"));
  const slowest = Math.max(...intervals.map((interval) => interval.mean_ms));
  traceLatency(sheet, intervals, x, verticalAxis(sheet, latencyPanel, right, slowest, "mean latency (ms)"));
  timeAxis(sheet, first, last, x);
  for (const fault of frame.faults ?? []) {
    if ((fault.end ?? now) >= first) {
      markFault(sheet, fault, x(fault.start), x(fault.do === "flush" ? fault.start : fault.end ?? now));
    }
  }
}

export const requestsIn = (interval) => sum(interval.served ?? []) + interval.failed;

// roundUp returns the next of 1, 2, 5, 10, 20 and so on.
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((step) => step * power >= value);
}

function verticalAxis(sheet, panel, right, highest, title) {
  const step = roundUp((highest || 1) / ((panel.bottom - panel.top) / 30));
  const steps = Math.ceil((highest || 1) / step);
  const y = (value) => panel.bottom - (panel.bottom - panel.top) * value / (steps * step);
  for (let i = 0; i <= steps; i++) {
    const level = y(i * step);
    sheet.append(
      shape("line", { class: "grid", x1: left, x2: right, y1: level, y2: level }),
      shape("text", { class: "axis", x: left - 6, y: level + 4, "text-anchor": "end" }, (i * step).toLocaleString("en-US")));
  }
  sheet.append(shape("text", { class: "axis", x: left, y: panel.top - 8 }, title));
  return y;
}

function timeAxis(sheet, first, last, x) {
  const step = roundUp((last - first) / Math.max(2, (x(last) - left) / 70));
  for (let time = Math.ceil(first / step) * step; time <= last; time += step) {
    sheet.append(shape("text", { class: "axis", x: x(time), y: latencyPanel.bottom + 16, "text-anchor": "middle" }, time.toLocaleString("en-US")));
  }
  sheet.append(shape("text", { class: "axis", x: x((first + last) / 2), y: height - 4, "text-anchor": "middle" }, "time (s)"));
}

// stack paints the tallest band first, so that each lower one covers its foot.
function stack(sheet, intervals, columns, x, y) {
  for (let i = columns.length - 1; i >= 0; i--) {
    const steps = intervals.map((interval) => {
      const count = columns[i] === failedColumn ? requestsIn(interval) : sum((interval.served ?? []).slice(0, i + 1));
      return `H${x(interval.start)}V${y(count / interval.seconds)}H${x(interval.start + interval.seconds)}`;
    });
    sheet.append(shape("path", { d: `M${left} ${y(0)}${steps.join("")}V${y(0)}Z`, fill: columns[i].color, "shape-rendering": "crispEdges" }));
  }
}

function traceLatency(sheet, intervals, x, y) {
  let path = "";
  let pen = "M";
  for (const interval of intervals) {
    if (sum(interval.served ?? []) === 0) {
      pen = "M";
      continue;
    }
    path += `${pen}${x(interval.start)} ${y(interval.mean_ms)}H${x(interval.start + interval.seconds)}`;
    pen = "L";
  }
  sheet.append(shape("path", { class: "latency", d: path }));
}

function markFault(sheet, fault, from, to) {
  const band = shape("rect", { class: "fault", x: from, width: Math.max(0, to - from), y: ratePanel.top, height: latencyPanel.bottom - ratePanel.top });
  band.append(shape("title", {}, faultName(fault)));
  sheet.append(band, shape("line", { class: "fault-start", x1: from, x2: from, y1: ratePanel.top, y2: latencyPanel.bottom }));
}

const faultName = (fault) => `${fault.do} ${(fault.targets ?? []).join(", ")}`;

function listFaults(faults) {
  byId("faults").replaceChildren(...faults.slice(-8).reverse().map((fault) => {
    const ongoing = fault.end === null && fault.do !== "flush";
    const parts = [`${faultName(fault)} at ${fault.start.toFixed(1)} s`];
    if (fault.time_to_reroute !== null) {
      parts.push(`rerouted after ${whole(fault.time_to_reroute * 1000)} ms`);
    }
    if (fault.time_to_detect !== null) {
      parts.push(`detected after ${whole(fault.time_to_detect * 1000)} ms`);
    }
    if (fault.do !== "flush") {
      parts.push(ongoing ? "not healed" : `healed at ${fault.end.toFixed(1)} s`);
    }
    return html("li", ongoing ? "ongoing" : "", parts.join(", "));
  }));
}

function legendEntry(column) {
  const entry = html("li", "", column.name);
  const key = html("span", "key");
  key.style.background = column.color;
  entry.prepend(key);
  return entry;
}
