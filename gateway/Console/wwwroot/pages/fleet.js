import { api, query } from '../core/api.js';
import { fitted, h, live } from '../core/dom.js';
import { count, fromNow, monthly, monthlyIn, percent, share, shortId, sum, whole } from '../core/format.js';
import { poll } from '../core/poll.js';
import { session } from '../core/session.js';
import { timeChart } from '../parts/charts.js';
import { condition, fullness, nodeMap, usage } from '../parts/node-map.js';
import { gist, isActive, planAddress } from '../parts/plan-words.js';
import { badge, card, cardHead, empty, legend, link, longTable, notice, pageHead, stat } from '../parts/widgets.js';

const RANGES = [[1, 'Last day'], [7, 'Last week'], [30, 'Last 30 days'], [365, 'Last year']];
const COST = [['cost', 'Cost', 'hourlyCost']];
const SAVING = [['realised', 'Realised', 'realisedSaving'], ['possible', 'Possible', 'possibleSaving']];
const PRICE_SOURCES = { annotation: 'annotation', file: 'price file', feed: 'live feed', list: 'list price', estimate: 'estimate' };

const idleCost = node => node.hourlyPrice * (1 - fullness(node));

const CLUSTER_COLUMNS = [
  ['Cluster', cluster => h('strong', cluster.name)],
  ['Agent', cluster => cluster.fresh ? badge('Reporting', 'good', 'done') : badge('Offline', 'bad', 'alert')],
  ['Last seen', cluster => cluster.lastSeen ?? 'never'],
  ['Moves', cluster => cluster.movesAllowed ? 'Allowed' : 'Observes only'],
  ['>Nodes', cluster => whole(cluster.nodes)],
  ['>Pods', cluster => whole(cluster.pods)],
  ['>Idle a month', cluster => monthly(cluster.idle)],
  ['>Cost a month', cluster => monthly(cluster.hourlyCost)],
];

const NODE_COLUMNS = [
  ['Node', node => [node.name, ' ', condition(node) && badge(condition(node), 'warn', 'alert')]],
  ['Cluster', node => node.cluster],
  ['Type', node => node.instanceType],
  ['Requested', usage],
  ['Price from', node => PRICE_SOURCES[node.priceSource]],
  ['>Idle a month', node => monthly(idleCost(node))],
  ['>Cost a month', node => monthly(node.hourlyPrice)],
];

export default async function fleetPage(signal) {
  let days = 30;
  let nodes = [];
  const notices = live(h('div'), drawNotices);
  const stats = live(h('dl.stats'), drawStats);
  const charts = [COST, SAVING].map(series => fitted(h('div'), (history, width) =>
    history.points.length > 0 ? timeChart(history, series, width) : h('p.note', 'Nothing is recorded for this time yet. Restow takes a sample as the fleet changes.')));
  const clusters = longTable(CLUSTER_COLUMNS, 12);
  const map = nodeMap();
  const list = longTable(NODE_COLUMNS, 5);
  const search = h('input.search', { type: 'search', placeholder: 'Find a node, type or zone', 'aria-label': 'Find nodes', oninput: showNodes });
  const found = h('span.note', { role: 'status' });
  const range = h('select', { 'aria-label': 'Time range', onchange: () => { days = Number(range.value); refresh(); } }, RANGES.map(([value, text]) => h('option', { value, selected: value === days }, text)));

  const mapCard = h('section.card',
    cardHead('Nodes', 'A box is as wide as its price, and filled as far as its CPU or its memory is requested.', search, found),
    legend([['used', 'Requested'], ['free', 'Paid for and idle'], ['closed', 'Cordoned, released or not Ready']]),
    map);
  const listCard = card('Nodes by idle cost', null, list);
  const content = h('div',
    h('section.card', { 'aria-label': 'Summary' }, stats),
    h('div.columns', h('section.card', cardHead('Cost a month'), charts[0]), h('section.card', cardHead('Saving a month', null, range), charts[1])),
    mapCard,
    listCard,
    card('Clusters', null, clusters));
  const nothing = h('section.card', empty(h('h2', 'No cluster has reported yet'),
    ['Start an agent in each cluster, or run ', h('code', 'restow serve --all-contexts'), ' where your kubeconfig is. Clusters appear here by themselves.']));

  function showNodes() {
    const wanted = search.value.trim().toLowerCase();
    const matches = node => [node.name, node.cluster, node.instanceType, node.zone, node.region].some(text => text?.toLowerCase().includes(wanted));
    const matching = [...nodes.keys()].filter(index => matches(nodes[index]));
    found.textContent = wanted && `${whole(matching.length)} of ${count(nodes.length, 'node')}`;
    map.show(nodes.length > 0 && { nodes, matching: wanted ? matching : null });
    listCard.hidden = matching.length === 0;
    list.show(matching.map(index => nodes[index]).sort((a, b) => idleCost(b) - idleCost(a)));
  }

  const refresh = await poll(signal, () => nodes.length > 1000 ? 20_000 : 5000, async () => {
    const now = Date.now();
    const [fleet, history, open] = await Promise.all([
      '/fleet',
      `/fleet/history${query({ from: new Date(now - days * 86_400_000).toISOString() })}`,
      '/plans?view=summary&state=proposed,approved,running',
    ].map(path => api(path, { signal })));

    nodes = fleet.clusters.flatMap(cluster => cluster.nodes.map(node => ({ ...node, cluster: cluster.name })));
    const rows = fleet.clusters.map(cluster => ({ ...cluster, nodes: cluster.nodes.length, idle: sum(cluster.nodes, idleCost), lastSeen: cluster.lastSeen && fromNow(cluster.lastSeen) }));
    content.hidden = rows.length === 0;
    nothing.hidden = !content.hidden;
    mapCard.hidden = nodes.length === 0;
    notices.show({ clusters: rows, plans: open.items });
    stats.show({
      clusters: rows,
      cost: fleet.hourlyCost,
      currency: fleet.currency,
      possible: Math.max(0, ...open.items.map(plan => plan.summary.saving)),
      realised: history.items.at(-1)?.realisedSaving ?? 0,
    });
    charts.forEach(chart => chart.show({ points: history.items, until: now }));
    clusters.show(rows);
    showNodes();
  });

  return [pageHead('Fleet', null, session.can('request') && link('/plans/new', 'Ask for a plan')), notices, nothing, content];
}

function drawStats({ clusters, cost, currency, possible, realised }) {
  const idle = sum(clusters, cluster => cluster.idle);
  const beyondIdle = possible > idle ? '. That is more than the idle cost, since pods also move to cheaper nodes' : '';
  return [
    stat('Cost a month', monthlyIn(cost, currency), `${count(sum(clusters, cluster => cluster.nodes), 'node')} in ${count(clusters.length, 'cluster')}`),
    stat('Idle a month', monthly(idle), `${percent(cost > 0 ? idle / cost : 0)} of the cost is not requested`),
    stat('Possible saving a month', possible > 0 ? monthly(possible) : '–',
      possible > 0 ? `${share(possible, cost)}, by the best open plan${beyondIdle}` : 'Unknown until a plan is proposed'),
    stat('Realised saving a month', monthly(realised), 'From released nodes that have left', realised > 0 ? '.gain' : ''),
  ];
}

function drawNotices({ clusters, plans }) {
  const [proposal, ...others] = plans.filter(plan => !isActive(plan));
  return [
    clusters.filter(cluster => !cluster.fresh).map(cluster => notice('bad', `The agent of ${cluster.name} is offline.`,
      `${cluster.lastSeen ? `It was last seen ${cluster.lastSeen}` : 'It has never reported'}, and plans leave the cluster out. Check that the agent is running and can reach the broker.`)),
    clusters.filter(cluster => cluster.stalePrices).map(cluster => notice('warn', `The prices of ${cluster.name} may be old.`, [cluster.stalePrices, ' Check its price file or feed.'])),
    plans.filter(isActive).map(plan => notice('info', `Plan ${shortId(plan.id)} is ${plan.state}.`, gist(plan.summary), link(planAddress(plan), 'Watch it'))),
    proposal && notice('info', 'A plan is waiting for approval.', gist(proposal.summary),
      [others.length > 0 && link('/plans?state=proposed', `${whole(others.length)} more`), link(planAddress(proposal), 'Review the plan', '.primary')]),
  ];
}
