import { byId, shape, whole } from "./svg.js";

// A node smaller than this is named only while it is down.
const namedRadius = 9;

// Network draws the topology. Its nodes stay in place between updates, so that a click finds them.
export class Network {
  #links = shape("g");
  #overloads = shape("g");
  #nodes = new Map();
  #origins = [];
  #labelled;

  constructor(frame, choose) {
    const sheet = byId("network");
    sheet.setAttribute("viewBox", `0 0 600 ${frame.height}`);
    const wires = shape("path", { class: "wire", d: (frame.wires ?? []).join("") });
    sheet.replaceChildren(wires, this.#overloads, this.#links);
    for (const disc of frame.origins) {
      this.#origins.push(sheet.appendChild(originShape(disc)));
    }
    sheet.append(...(frame.groups ?? []).map(groupShape));
    for (const node of frame.nodes.filter((node) => node.disc)) {
      const group = sheet.appendChild(nodeShape(node));
      group.addEventListener("click", () => choose(node.name));
      this.#nodes.set(node.name, group);
    }
    byId("scale").style.background = `linear-gradient(to right, ${frame.scale.join(",")})`;
  }

  update(frame) {
    const fontSize = parseFloat(getComputedStyle(byId("network").querySelector("text")).fontSize);
    for (const node of frame.nodes) {
      if (node.disc) {
        updateNode(this.#nodes.get(node.name), node, fontSize);
      } else {
        this.#origins.forEach((origin) => origin.classList.toggle("down", node.state !== "up"));
      }
    }
    this.#updateLinks(frame.links ?? [], frame.nodes.length > 60 ? 5 : 9);
    const overloaded = frame.traffic?.links.filter((link) => link.overloaded) ?? [];
    this.#overloads.replaceChildren(...overloaded.map((link) => shape("path", { class: "overload", d: link.path })));
    const labelled = `${fontSize} ${frame.nodes.map((node) => node.state)}`;
    if (labelled !== this.#labelled) {
      this.#labelled = labelled;
      this.#placeLabels(frame, fontSize);
    }
  }

  // Each name takes the first free place beside its node, or none. Nodes that are down choose first.
  #placeLabels(frame, fontSize) {
    const caches = frame.nodes.filter((node) => node.disc);
    const taken = [...caches.map((node) => node.disc), ...frame.origins]
      .map(({ x, y, radius }) => ({ x, y, wide: 0.85 * radius, high: 0.85 * radius }));
    taken.push(...frame.origins.map(({ x, y, radius }) => ({ x, y: y - radius - 7 - fontSize / 3, wide: 1.6 * fontSize, high: fontSize / 2 })));
    taken.push(...(frame.groups ?? []).map(({ label, disc: { x, y, radius } }) =>
      ({ x, y: y + radius + 13, wide: 0.3 * fontSize * label.length, high: fontSize / 2 })));
    const isFree = (a) => a.x > a.wide && a.x + a.wide < 600 && a.y > a.high && a.y + a.high < frame.height &&
      taken.every((b) => Math.abs(a.x - b.x) >= a.wide + b.wide || Math.abs(a.y - b.y) >= a.high + b.high);
    for (const node of caches.toSorted((a, b) => (a.state === "up") - (b.state === "up"))) {
      const { x, y, radius } = node.disc;
      const label = this.#nodes.get(node.name).querySelector(".label");
      const texts = node.state !== "up" ? [`${node.label} ${node.state}`, node.label] : radius >= namedRadius && !node.shard ? [node.label] : [];
      const placed = texts.some((text) => {
        label.textContent = text;
        const wide = label.getComputedTextLength() / 2 + 2;
        const high = fontSize / 2 + 1;
        const place = [[0, 1], [1, 0], [-1, 0], [0, -1]]
          .map(([right, down]) => ({ x: x + right * (radius + wide + 1), y: y + down * (radius + high + 1), wide, high }))
          .find(isFree);
        if (place) {
          label.setAttribute("transform", `translate(${place.x - x} ${place.y - y})`);
          taken.push(place);
        }
        return place;
      });
      if (!placed) {
        label.textContent = "";
      }
    }
  }

  mark(chosen) {
    this.#nodes.forEach((group, name) => group.classList.toggle("chosen", name === chosen));
  }

  #updateLinks(links, widest) {
    const busiest = Math.max(0, ...links.map((link) => link.requests));
    this.#links.replaceChildren(...links.map((link) => {
      const path = shape("path", {
        class: link.detour ? "link detour" : "link",
        d: link.path,
        "stroke-width": Math.max(link.detour ? 1.5 : 0.7, widest * link.requests / busiest),
        "data-from": link.from,
        "data-to": link.to,
      });
      path.append(shape("title", {}, describe(link)));
      return path;
    }));
    byId("busiest").textContent = busiest > 0 ? `width: requests, up to ${whole(busiest)}/s` : "no traffic between nodes";
    const detours = links.filter((link) => link.detour).sort((a, b) => a.from.localeCompare(b.from, "en", { numeric: true }));
    const more = detours.length > 4 ? ` and ${detours.length - 4} more` : "";
    byId("detours").textContent = detours.length > 0 ? `Detours: ${detours.slice(0, 4).map(describe).join(", ")}${more}` : "";
  }
}

const describe = (link) => `${link.from} → ${link.to} (${whole(link.requests)}/s)`;

function originShape({ x, y, radius }) {
  const group = shape("g", { class: "origin", transform: `translate(${x} ${y})` });
  group.append(
    shape("rect", { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, rx: 3 }),
    shape("text", { class: "label", y: -radius - 7 }, "origin"));
  return group;
}

function groupShape({ label, disc: { x, y, radius } }) {
  const group = shape("g", { class: "group", transform: `translate(${x} ${y})` });
  group.append(shape("circle", { r: radius + 2 }));
  if (radius >= namedRadius) {
    group.append(shape("text", { class: "label", y: radius + 13, dy: "0.35em" }, label));
  }
  return group;
}

function nodeShape(node) {
  const { x, y, radius } = node.disc;
  const arm = radius * 0.45;
  const group = shape("g", { class: "node", transform: `translate(${x} ${y})`, "data-node": node.name });
  group.append(
    shape("title"),
    shape("circle", { r: radius }),
    shape("path", { class: "cross", d: `M${-arm} ${-arm}L${arm} ${arm}M${-arm} ${arm}L${arm} ${-arm}` }),
    shape("text", { class: "ratio", dy: "0.35em" }),
    shape("text", { class: "label", dy: "0.35em" }));
  return group;
}

function updateNode(group, node, fontSize) {
  const up = node.state === "up";
  const busy = up && node.rate > 0;
  const [title, circle, , ratio] = group.children;
  group.classList.toggle("down", !up);
  group.dataset.state = node.state;
  title.textContent = `${node.name}: ${node.state}, ${whole(node.hits)} hits in ${whole(node.lookups)} lookups`;
  circle.setAttribute("fill", busy ? node.fill : "#fff");
  ratio.setAttribute("fill", node.ink);
  ratio.textContent = busy && node.disc.radius >= 1.15 * fontSize ? node.hitRatio.toFixed(2) : "";
}
