import { api, query, send } from '../core/api.js';
import { fill, h, save } from '../core/dom.js';
import { localTime, when, whole } from '../core/format.js';
import { go } from '../core/navigation.js';
import { field, form } from '../parts/forms.js';
import { planLink } from '../parts/plan-words.js';
import { button, empty, link, notice, pagedTable, pageHead, problem } from '../parts/widgets.js';

const TEXT_FILTERS = [['actor', 'Actor'], ['action', 'Action', 'plan.approved'], ['cluster', 'Cluster'], ['namespace', 'Namespace'], ['workload', 'Workload'], ['plan', 'Plan', 'Its whole id']];
// Offered as the action is typed. Any other can be typed in full.
const ACTIONS = [
  'plan.proposed', 'plan.approved', 'plan.succeeded', 'plan.failed', 'plan.abandoned', 'pod.moved', 'pod.evicted',
  'move.failed', 'move.repaired', 'move.refused', 'move.undone',
  'node.waiting', 'node.released', 'node.taken-back', 'request.refused',
];
const TIME_FILTERS = [['from', 'From'], ['to', 'Before']];

const COLUMNS = [
  ['Time', entry => when(entry.time, localTime(entry.time).replace('T', ' '))],
  ['Actor', entry => entry.actor],
  ['Action', entry => h('strong', entry.action)],
  ['About', entry => [entry.cluster, entry.namespace, entry.subject ?? entry.workload].filter(Boolean).join('/')],
  ['Detail', entry => entry.detail && h('ul', h('li.quote', entry.detail))],
  ['Plan', entry => entry.plan && planLink(entry.plan)],
];

export default async function auditPage(signal) {
  const address = new URLSearchParams(location.search);
  const filters = Object.fromEntries([...TEXT_FILTERS, ...TIME_FILTERS].map(([name]) => [name, address.get(name)]));
  const fetchPage = cursor => api(`/audit${query({ ...filters, order: 'desc', cursor })}`, { signal });
  const exporter = format => async () => save(await (await send(`/api/v1/audit/export${query({ ...filters, format })}`, { signal })).blob(), `restow-audit.${format}`);

  // A bad filter must leave the form there, to be mended.
  const entries = await fetchPage().then(
    page => page.items.length > 0 ? pagedTable(COLUMNS, page, fetchPage) : empty(h('h2', 'No entry matches'), 'Names must match exactly. Widen or clear the filters.'),
    error => error.status === 400 ? problem(error) : Promise.reject(error));

  return [
    pageHead('Audit log', `Newest first. Times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`, button('Export CSV', exporter('csv')), button('Export JSON Lines', exporter('jsonl'))),
    chainState(signal),
    h('section.card', { 'aria-label': 'Filters' }, filterForm(filters)),
    h('section.card.log', { 'aria-label': 'Entries' }, entries),
  ];
}

function filterForm(filters) {
  const local = time => Number.isNaN(Date.parse(time)) ? '' : localTime(time).slice(0, 16);
  const inputs = [
    ...TEXT_FILTERS.map(([name, label, placeholder]) => field(label, h('input', {
      name, placeholder, value: filters[name], list: name === 'action' && 'actions', autocapitalize: 'off', spellcheck: 'false',
    }))),
    ...TIME_FILTERS.map(([name, label]) => field(label, h('input', { name, type: 'datetime-local', value: local(filters[name]) }))),
  ];

  // Times go into the address as UTC, so that a link means the same to every reader.
  const valueOf = input => input.type === 'datetime-local' && input.value ? new Date(input.value).toISOString() : input.value.trim();
  const apply = async () => go(`/audit${query(Object.fromEntries([...element.querySelectorAll('input')].map(input => [input.name, valueOf(input)])))}`);
  const actions = h('datalist', { id: 'actions' }, ACTIONS.map(value => h('option', { value })));
  const element = form(apply, null, h('div.fields', inputs), actions,
    h('div.actions', h('button.primary', 'Filter'), query(filters) && link('/audit', 'Clear')));
  return element;
}

function chainState(signal) {
  const state = h('div', { role: 'status' }, notice('plain', 'Checking the chain of hashes…'));
  api('/audit/verify', { signal }).then(
    chain => chain.intact
      ? notice('good', 'The chain is intact.', [`${whole(chain.entries)} ${chain.entries === 1 ? 'entry leads' : 'entries lead'} to the head `, h('code', chain.head)])
      : notice('bad', `The chain is broken${chain.brokenAt ? ` at entry ${whole(chain.brokenAt)}` : ''}.`, [chain.problem, ' Export the log now, and compare it with a backup.']),
    error => notice('warn', 'The chain could not be checked.', error.message),
  ).then(result => fill(state, result));
  return state;
}
