import { h, live, svg } from '../core/dom.js';
import { whole } from '../core/format.js';

const ICONS = {
  done: 'M2 6.5l2.8 2.8L10 3.2',
  failed: 'M3 3l6 6M9 3l-6 6',
  alert: 'M6 2v5M6 9.9v.1',
  waiting: 'M6 1.8a4.2 4.2 0 1 0 .01 0z',
  busy: 'M3.5 2l6 4-6 4z',
  paused: 'M4 2.5v7M8 2.5v7',
  none: 'M3 6h6',
};

/** A state in words, with a shape and a tone: good, info, warn, bad or plain. */
export const badge = (text, tone, icon) => h(`span.badge.${tone}`, svg('svg', { viewBox: '0 0 12 12', 'aria-hidden': 'true' }, svg('path', { d: ICONS[icon] })), text);

export const pageHead = (title, note, ...actions) => h('header.page-head', h('div', h('h1', title), note && h('p', note)), h('div.actions', actions));

export const cardHead = (title, note, ...actions) => h('header', h('h2', title), note && h('p', note), actions.length > 0 && h('div.actions', actions));

export const card = (title, note, ...body) => h('section.card', cardHead(title, note), body);

export const notice = (tone, title, text, action) =>
  h(`div.notice.${tone}`, h('div', h('strong', title), ' ', text), action && h('div.actions', action));

export const problem = error => h('p.notice.bad', { role: 'alert' }, error.message);

export const empty = (heading, text, action) => h('div.empty', heading, h('p', text), action && h('div.actions', action));

export const loading = text => h('p.loading', { role: 'status' }, text);

export const link = (href, text, kind = '') => h(`a.button${kind}`, { href }, text);

export const stat = (name, value, note, kind = '') => h(`div${kind}`, h('dt', name), h('dd', value), h('dd', note));

/** Pairs of name and value; one with no value is left out. */
export const facts = pairs => h('dl.facts', pairs.filter(([, value]) => value).map(([name, value]) => [h('dt', name), h('dd', value)]));

export const legend = keys =>
  h('ul.legend', keys.map(([kind, meaning]) => h('li', svg('svg', { 'aria-hidden': 'true' }, svg(`rect.${kind}`, { width: '100%', height: '100%' })), meaning)));

/** Runs the action unless it is already running, and shows its failure in `faults` or, with none, above the page. */
export async function attempt(control, action, faults) {
  if (control.ariaDisabled === 'true') return;
  control.ariaDisabled = 'true';
  (faults ?? document).querySelector('[role=alert].notice')?.remove();
  try {
    await action();
  } catch (error) {
    if (error.name === 'AbortError') return;
    const message = problem(error);
    (faults ?? document.querySelector('main')).prepend(message);
    message.scrollIntoView({ block: 'nearest' });
  } finally {
    control.ariaDisabled = null;
  }
}

export const button = (text, action, kind = '') => h(`button${kind}`, { type: 'button', onclick: event => attempt(event.currentTarget, action) }, text);

/** A column is [name, cell]. A name that begins with > is of numbers. */
export function table(columns, rows) {
  const heads = columns.map(([name, cell]) => ({ name: name.replace(/^>/, ''), kind: name.startsWith('>') ? 'number' : 'text', cell }));
  return h('table.list',
    h('thead', h('tr', heads.map(head => h(`th.${head.kind}`, head.name)))),
    h('tbody', rows.map(row => h('tr', heads.map(head => h(`td.${head.kind}`, { 'data-label': head.name }, head.cell(row)))))));
}

/** A live table that draws only its first rows, and more when asked. */
export function longTable(columns, limit) {
  const element = live(h('div'), ({ rows, left }) => [rows.length > 0 && table(columns, rows), left > 0 && h('p.rest.actions', button('Show more', more), h('span.note', `${whole(left)} not shown`))]);
  const { show } = element;
  let all = [];
  element.show = rows => show({ rows: (all = rows).slice(0, limit), left: rows.length - limit });
  function more() {
    limit += 100;
    element.show(all);
  }
  return element;
}

/** A table of a list that the API gives in pages. `fetchPage` takes a cursor. */
export function pagedTable(columns, first, fetchPage) {
  const element = live(h('div'), ({ items, next }) => [
    table(columns, items),
    next && h('p.rest', button('Show older', async () => {
      const older = await fetchPage(next);
      element.extended = true;
      element.show({ items: [...items, ...older.items], next: older.next });
    })),
  ]);
  return element.show(first);
}
