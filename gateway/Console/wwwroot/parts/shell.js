import { api } from '../core/api.js';
import { fill, h, live } from '../core/dom.js';
import { connection, poll } from '../core/poll.js';
import { session, signOut } from '../core/session.js';

const SECTIONS = [['/', 'Fleet', /^\/(sign-in)?$/], ['/plans', 'Plans', /^\/plans/], ['/policies', 'Policies', /^\/(policies|new-policy)/], ['/audit', 'Audit', /^\/audit/]];
const THEMES = [['system', 'Auto'], ['light', 'Light'], ['dark', 'Dark']];

let watching = new AbortController();

/** Shown on every page while the stop switch is on. */
export const stopBanner = live(h('div', { role: 'status' }), execution =>
  execution?.stopped && h('p.stopped', h('strong', 'All execution is stopped.'), ' No move starts in any cluster. ', h('a', { href: '/policies' }, 'See the stop switch')));

export const tabs = (label, items) => h('nav.tabs', { 'aria-label': label }, items.map(([href, text, current]) => h('a', { href, 'aria-current': current && 'page' }, text)));

export function showShell() {
  const { caller } = session;
  watching.abort();
  fill(document.getElementById('top'), caller && [
    h('button.skip', { type: 'button', onclick: () => document.querySelector('main').focus() }, 'Skip to the content'),
    h('div.bar',
      h('a.brand', { href: '/' }, h('img', { src: '/console/icon.svg', alt: '' }), 'Restow'),
      tabs('Sections', SECTIONS.map(([href, text, pattern]) => [href, text, pattern.test(location.pathname)])),
      h('div.account',
        h('span.who', { title: caller.name }, caller.name, h('span', ` (${caller.roles.join(', ') || 'no role'})`)),
        themeChoice(),
        h('button', { type: 'button', onclick: signOut }, 'Sign out'))),
    stopBanner,
    connection,
  ]);

  if (session.can('read')) {
    const { signal } = watching = new AbortController();

    // The page itself says so if the API is down.
    poll(signal, () => 10_000, () => api('/execution', { signal }).then(stopBanner.show, () => {}));
  }
}

function themeChoice() {
  const { dataset } = document.documentElement;
  return h('select', { 'aria-label': 'Theme', onchange: ({ target }) => localStorage.setItem('restow.theme', dataset.theme = target.value) },
    THEMES.map(([value, text]) => h('option', { value, selected: value === dataset.theme }, text)));
}
