import { Network } from "./network.js";
import { byId, html, whole } from "./svg.js";
import { drawTimeline, requestsIn } from "./timeline.js";
import { showTraffic } from "./traffic.js";

const actions = ["kill", "pause", "flush", "heal"];
const rows = new Map();
let network;
let drawnNames;

const secret = () => sessionStorage.getItem("secret") ?? "";

function keepSecret(value) {
  sessionStorage.setItem("secret", value.trim());
  byId("locked").hidden = secret() !== "";
  rows.forEach(enableButtons);
}

// The secret comes in the fragment, which a browser never sends, and leaves the address bar at once.
function takeSecretFromAddress() {
  const given = location.hash.match(/^#secret=(.*)$/);
  keepSecret(given ? decodeURIComponent(given[1]) : secret());
  history.replaceState(null, "", location.pathname);
}

async function act(action, node) {
  const outcome = byId("outcome");
  outcome.className = "";
  outcome.textContent = `${action} ${node}…`;
  try {
    const reply = await fetch("live/act", {
      method: "POST",
      headers: { "Authorization": `Bearer ${secret()}`, "Content-Type": "application/json" },
      body: JSON.stringify({ action, node }),
    });
    if (reply.status === 401) {
      keepSecret("");
    }
    if (!reply.ok) {
      throw new Error(await reply.text());
    }
    outcome.textContent = `${action} ${node}: done`;
  } catch (error) {
    outcome.className = "refused";
    outcome.textContent = `${action} ${node} failed: ${error.message}`;
  }
}

function newRow(node) {
  const row = html("tr");
  row.dataset.node = node.name;
  const buttons = html("td", "actions");
  for (const action of actions) {
    const button = buttons.appendChild(html("button", "", action));
    button.dataset.action = action;
    button.ariaLabel = `${action} ${node.name}`;
    button.hidden = action === "flush" && !node.disc;
    button.addEventListener("click", () => act(action, node.name));
  }
  row.append(html("th", "", node.name), html("td", "", node.layer || "-"), html("td", "state"), html("td", "figure"), html("td", "figure"), buttons);
  return row;
}

// A node that is up can still have a fault on its links, so heal is always on offer.
function enableButtons(row) {
  for (const button of row.querySelectorAll("button")) {
    button.disabled = secret() === "" || (row.dataset.state !== "up" && button.dataset.action !== "heal");
  }
}

function updateRow(row, node) {
  const [, , state, rate, hitRatio] = row.children;
  row.dataset.state = state.textContent = node.state;
  row.classList.toggle("down", node.state !== "up");
  rate.textContent = whole(node.rate);
  hitRatio.textContent = node.rate > 0 && node.disc ? node.hitRatio.toFixed(3) : "-";
  enableButtons(row);
}

function filterRows() {
  const wanted = byId("filter").value.toLowerCase();
  rows.forEach((row, name) => {
    row.hidden = !`${name} ${row.dataset.state}`.toLowerCase().includes(wanted);
  });
}

function choose(chosen) {
  byId("filter").value = "";
  filterRows();
  network.mark(chosen);
  rows.forEach((row, name) => row.classList.toggle("chosen", name === chosen));
  rows.get(chosen).scrollIntoView({ block: "nearest" });
}

function showTotals(frame) {
  const caches = frame.nodes.filter((node) => node.disc);
  byId("up").textContent = `${caches.filter((node) => node.state === "up").length} of ${caches.length}`;
  const last = frame.timeline?.findLast((interval) => interval.seconds > 0);
  const requests = last ? requestsIn(last) : 0;
  byId("rate").textContent = last ? whole(requests / last.seconds) : "-";
  byId("failed").textContent = last ? whole(last.failed / last.seconds) : "-";
  byId("hit-ratio").textContent = requests > 0 ? ((requests - last.failed - last.served.at(-1)) / requests).toFixed(3) : "-";
}

function show(frame) {
  document.title = `${frame.name} · cachenet lab`;
  byId("name").textContent = frame.name;
  byId("policy").textContent = frame.policy;
  byId("version").textContent = `version ${frame.version}`;
  if (!frame.nodes) {
    return;
  }
  const names = JSON.stringify(frame.nodes.map((node) => node.name));
  if (names !== drawnNames) {
    drawnNames = names;
    network = new Network(frame, choose);
    rows.clear();
    frame.nodes.forEach((node) => rows.set(node.name, newRow(node)));
    byId("nodes").replaceChildren(...rows.values());
  }
  network.update(frame);
  frame.nodes.forEach((node) => updateRow(rows.get(node.name), node));
  filterRows();
  showTotals(frame);
  showTraffic(frame.traffic);
  drawTimeline(frame);
}

async function fetchFrame() {
  try {
    const reply = await fetch("live/view", { signal: AbortSignal.timeout(5000) });
    return reply.ok ? await reply.json() : null;
  } catch {
    return null;
  }
}

async function poll() {
  const due = performance.now() + 1000;
  const frame = await fetchFrame();
  setTimeout(poll, due - performance.now());
  document.body.classList.toggle("stale", !frame);
  byId("connection").textContent = frame ? "● live" : "no answer from the lab";
  if (frame) {
    show(frame);
  }
}

byId("secret").addEventListener("change", (event) => keepSecret(event.target.value));
byId("filter").addEventListener("input", filterRows);
addEventListener("hashchange", takeSecretFromAddress);
takeSecretFromAddress();
poll();
