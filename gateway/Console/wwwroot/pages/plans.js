import { api, query } from '../core/api.js';
import { h } from '../core/dom.js';
import { monthly, some, when, whole } from '../core/format.js';
import { poll } from '../core/poll.js';
import { session } from '../core/session.js';
import { planAddress, planBadge, planLink, wasApproved } from '../parts/plan-words.js';
import { tabs } from '../parts/shell.js';
import { empty, link, pagedTable, pageHead } from '../parts/widgets.js';

const VIEWS = [['', 'All'], ['proposed', 'Waiting'], ['approved,running', 'Under way'], ['succeeded,failed,aborted', 'Ended']];

const COLUMNS = [
  ['Plan', plan => planLink(plan.id, planAddress(plan))],
  ['State', planBadge],
  ['>Saving a month', plan => plan.summary && monthly(plan.summary.saving)],
  ['>Achieved', plan => wasApproved(plan) && monthly(plan.achievedSaving)],
  ['>Nodes', plan => plan.summary && whole(plan.summary.released)],
  ['>Moves', plan => plan.summary && whole(plan.summary.moves)],
  ['>Restarts', plan => plan.summary && whole(plan.summary.restarts)],
  ['Clusters', plan => plan.summary && some(plan.summary.clusters.map(cluster => cluster.name))],
  ['Asked by', plan => plan.requestedBy],
  ['Asked at', plan => when(plan.createdAt)],
];

export default async function plansPage(signal) {
  const state = new URLSearchParams(location.search).get('state') ?? '';
  const fetchPage = cursor => api(`/plans${query({ view: 'summary', state, cursor })}`, { signal });
  const list = pagedTable(COLUMNS, { items: [] }, fetchPage);
  const nothing = empty(h('h2', state ? 'No plan is in this state' : 'No plan yet'), session.can('request')
    ? 'Ask for one, or let a policy propose them. Nothing moves until a plan is approved.'
    : 'An operator can ask for one, or a policy can propose them.');

  await poll(signal, () => 5000, async () => {
    // Whoever has paged back is reading, and the first page must not replace that.
    const page = list.extended ? null : await fetchPage();
    if (!page || list.extended) return;
    list.show(page).hidden = page.items.length === 0;
    nothing.hidden = !list.hidden;
  });

  return [
    pageHead('Plans', null, session.can('request') && link('/plans/new', 'Ask for a plan', '.primary')),
    tabs('States', VIEWS.map(([value, text]) => [`/plans${query({ state: value })}`, text, value === state])),
    h('section.card', list, nothing),
  ];
}
