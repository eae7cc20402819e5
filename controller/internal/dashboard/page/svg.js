// Elements are built one by one and text is set as text, so no name is ever parsed as markup.

export function shape(tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.textContent = text;
  return element;
}

export function html(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

export const byId = (id) => document.getElementById(id);
export const whole = (number) => Math.round(number).toLocaleString("en-US");
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
