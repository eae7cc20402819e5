import { byId, html } from "./svg.js";

// showTraffic fills in the parts of the page that only a scenario in an operator's units has.
export function showTraffic(traffic) {
  for (const part of document.querySelectorAll(".metered")) {
    part.hidden = !traffic;
  }
  if (!traffic) {
    return;
  }
  for (const name of ["clients", "transit", "saved", "fullest", "overloads", "scaling"]) {
    byId(name).textContent = traffic[name];
  }
  byId("fullest-name").textContent = traffic.fullestName;
  byId("links").replaceChildren(...traffic.links.map(linkRow));
}

function linkRow(link) {
  const row = html("tr", link.overloaded ? "overloaded" : "");
  const used = html("td", "used");
  if (link.percent) {
    const bar = used.appendChild(html("span", "bar"));
    bar.appendChild(html("span")).style.width = `${100 * Math.min(1, link.utilization)}%`;
  }
  used.append(html("span", "percent", link.percent), html("strong", "", link.overloaded ? "overloaded" : ""));
  row.append(html("th", "", link.name), html("td", "figure", link.bits), html("td", "figure", link.bandwidth), used);
  return row;
}
