import { byId, shape, whole } from "./svg.js";

// Nodes smaller than these radii have no room for their name or their hit ratio.
const namedRadius = 9;
const figuredRadius = 15;

// Network draws the topology. Its nodes stay in place between updates, so that a click finds them.
export class Network {
  #links = shape("g");
  #nodes = new Map();
  #origins = [];

  constructor(frame, choose) {
    const sheet = byId("network");
    sheet.setAttribute("viewBox", `0 0 600 ${frame.height}`);
    const wires = shape("path", { class: "wire", d: (frame.wires ?? []).join("") });
    sheet.replaceChildren(wires, this.#links);
    for (const disc of frame.origins) {
      this.#origins.push(sheet.appendChild(originShape(disc)));
    }
    for (const node of frame.nodes.filter((node) => node.disc)) {
      const group = sheet.appendChild(nodeShape(node));
      group.addEventListener("click", () => choose(node.name));
      this.#nodes.set(node.name, group);
    }
    byId("scale").style.background = `linear-gradient(to right, ${frame.scale.join(",")})`;
  }

  update(frame) {
    for (const node of frame.nodes) {
      if (node.disc) {
        updateNode(this.#nodes.get(node.name), node);
      } else {
        this.#origins.forEach((origin) => origin.classList.toggle("down", node.state !== "up"));
      }
    }
    this.#updateLinks(frame.links ?? [], frame.nodes.length > 60 ? 5 : 9);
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
    const detours = links.filter((link) => link.detour);
    const more = detours.length > 4 ? ` and ${detours.length - 4} more` : "";
    byId("detours").textContent = detours.length > 0 ? `Detours: ${detours.slice(0, 4).map(describe).join(", ")}${more}` : "";
  }
}

const describe = (link) => `${link.from} → ${link.to} (${whole(link.requests)}/s)`;

function originShape({ x, y, radius }) {
  const group = shape("g", { class: "origin", transform: `translate(${x} ${y})` });
  group.append(
    shape("rect", { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, rx: 3 }),
    shape("text", { class: "label", y: -radius - 5 }, "origin"));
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
    shape("text", { class: "label", y: radius, dy: "1.1em" }));
  return group;
}

function updateNode(group, node) {
  const up = node.state === "up";
  const busy = up && node.rate > 0;
  const [title, circle, , ratio, label] = group.children;
  group.classList.toggle("down", !up);
  group.dataset.state = node.state;
  title.textContent = `${node.name}: ${node.state}, ${whole(node.hits)} hits in ${whole(node.lookups)} lookups`;
  circle.setAttribute("fill", busy ? node.fill : "#fff");
  ratio.setAttribute("fill", node.ink);
  ratio.textContent = busy && node.disc.radius >= figuredRadius ? node.hitRatio.toFixed(2) : "";
  if (up) {
    label.textContent = node.disc.radius >= namedRadius ? node.label : "";
  } else {
    label.textContent = node.disc.radius >= figuredRadius ? `${node.label} ${node.state}` : node.label;
  }
}
