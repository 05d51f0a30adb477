/** Strings become text nodes, so nothing that the database holds is ever read as markup. */
export function element(tag: string, attributes: Record<string, string>, ...children: (Node | string)[]): Element {
  const isDrawing = ['svg', 'polyline', 'line', 'text'].includes(tag);
  const made = isDrawing ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
