// Elements are built, never parsed from text, so whatever a cluster or a person wrote stays text.

/** h('p.note', { id: 'x', onclick }, 'text', child). Attributes are optional; null and false children are left out. */
export const h = builder(tag => document.createElement(tag));
export const svg = builder(tag => document.createElementNS('http://www.w3.org/2000/svg', tag));

function builder(create) {
  return (selector, ...children) => {
    const [tag, ...classes] = selector.split('.');
    const element = create(tag);
    element.classList.add(...classes);
    const attributes = children[0]?.constructor === Object ? children.shift() : {};
    for (const [name, value] of Object.entries(attributes)) {
      if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
      else if (value != null && value !== false) element.setAttribute(name, value === true ? '' : value);
    }
    return fill(element, children);
  };
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(child => child != null && child !== false && child !== ''));
  return element;
}

/** Gives the element a method, show(data), that draws it anew when the data has changed and keeps the keyboard's place. */
export function live(element, draw) {
  const identity = control => `${control.getAttribute('href')} ${control.textContent}`;
  let shown;
  element.show = data => {
    const key = JSON.stringify(data) ?? '';
    if (key === shown) return element;
    shown = key;
    const focused = element.contains(document.activeElement) && identity(document.activeElement);
    fill(element, draw(data));
    if (focused) [...element.querySelectorAll('a, button')].find(control => identity(control) === focused)?.focus({ preventScroll: true });
    return element;
  };
  return element;
}

/** Like live(), for a drawing that also depends on the element's width. */
export function fitted(element, draw) {
  let data;
  let width = 0;
  const drawing = live(element, sized => sized.data && sized.width > 0 && draw(sized.data, sized.width)).show;
  element.show = latest => drawing({ data: data = latest, width });
  new ResizeObserver(([{ contentRect }]) => {
    width = Math.floor(contentRect.width);
    requestAnimationFrame(() => element.show(data));
  }).observe(element);
  return element;
}

export function save(blob, name) {
  const url = URL.createObjectURL(blob);
  h('a', { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
