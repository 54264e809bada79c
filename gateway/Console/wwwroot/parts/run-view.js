import { h, live } from '../core/dom.js';
import { count, monthly, some, when, whole } from '../core/format.js';
import { isActive, ofPromised } from './plan-words.js';
import { badge, card, empty, longTable, notice, stat } from './widgets.js';

// What a run does with no move in flight. Any other phase is only that of the oldest move.
const PHASES = {
  queued: 'Waiting to start',
  reviewing: 'Checking the rest of the plan on the live fleet',
  paused: 'Paused',
  cordoning: 'Cordoning the nodes to release',
  buying: 'Waiting for new nodes',
  releasing: 'Releasing empty nodes',
  waiting: 'Waiting for an obstacle to pass',
  waitingForJobs: 'Waiting for Jobs to end; other plans may run meanwhile',
  finishing: 'Releasing empty nodes and removing the other cordons',
  ended: 'Ending',
};

// Name, tone, icon and part of the progress bar, in the order in which a long run lists them: trouble first.
const MOVES = {
  failed: ['Failed', 'bad', 'failed', 'lost'],
  undone: ['Undone', 'warn', 'failed', 'lost'],
  dropped: ['Dropped', 'warn', 'none', 'lost'],
  starting: ['Starting', 'info', 'busy', 'moving'],
  ready: ['New pod Ready', 'info', 'done', 'moving'],
  arrived: ['Old pod going', 'info', 'busy', 'moving'],
  evicted: ['Evicted', 'info', 'busy', 'moving'],
  waiting: ['Waiting', 'plain', 'waiting', 'waiting'],
  moved: ['Moved', 'good', 'done', 'done'],
};

const NODES = {
  waiting: ['Waiting', 'plain', 'waiting'],
  cordoned: ['Cordoned', 'info', 'busy', 'It takes no new pods.'],
  held: ['Held up', 'warn', 'waiting'],
  kept: ['Kept', 'warn', 'failed'],
  released: ['Released', 'good', 'done', 'Empty. The saving is real once it has left the cluster.'],
  lingering: ['Still there', 'warn', 'alert', 'Released long ago and still paid for. Check your autoscaler, or remove the node.'],
  gone: ['Gone', 'good', 'done', 'It has left the cluster.'],
  returned: ['Taken back', 'plain', 'none', 'Someone uncordoned it.'],
};

const PURCHASES = {
  waiting: ['Not ordered yet', 'plain', 'waiting'],
  ordered: ['Ordered', 'info', 'busy'],
  ready: ['Ready', 'good', 'done'],
  inUse: ['In use', 'good', 'done'],
  dropped: ['Not bought', 'warn', 'none'],
  returning: ['Being given back', 'warn', 'busy'],
  returned: ['Given back', 'warn', 'none'],
  stranded: ['Not given back', 'bad', 'alert'],
};

const ROWS = 25;
const stateBadge = ([name, tone, icon]) => badge(name, tone, icon);
const place = node => `${node.cluster}/${node.node}`;

const isRestart = ({ move }) => move.kind === 'restart';
const RESTART_STATES = { starting: 'Evicting', moved: 'Restarted' };

function stateOf(progress) {
  const [name, ...look] = MOVES[progress.state];
  return [(isRestart(progress) && RESTART_STATES[progress.state]) || name, ...look];
}

function targetOf(progress) {
  const { from, to } = progress.move;
  if (isRestart(progress)) return progress.landedOn ?? 'where the scheduler chooses';
  return from.cluster === to.cluster ? to.node : place(to);
}

const MOVE_COLUMNS = [
  ['Pod', ({ move }) => `${move.namespace}/${move.pod}`],
  ['State', progress => stateBadge(stateOf(progress))],
  ['Move', progress => h('ul',
    h('li', `${place(progress.move.from)} → ${targetOf(progress)}`, progress.replacement && h('span.note', ` as ${progress.replacement}`)),
    progress.move.downtime && h('li.note', `${progress.move.workload} has no Ready pod meanwhile.`),
    progress.move.crashLooping && h('li.note', 'It is crash-looping, so its successor need not turn Ready.'),
    progress.repair && h('li.repair', h('strong', 'Repaired: '), progress.repair),
    progress.retries > 0 && h('li.note', `Started again ${count(progress.retries, 'time')}.`),
    progress.reason && h('li.cause', progress.reason))],
];

const NODE_COLUMNS = [
  ['Node', ({ node }) => place(node)],
  ['State', ({ state }) => stateBadge(NODES[state])],
  ['Detail', ({ state, reason = NODES[state][3], waitingSince, awaitsJobsUntil }) => reason && h('ul',
    h('li', reason),
    waitingSince && h('li.note', 'Since ', when(waitingSince)),
    awaitsJobsUntil && h('li.note', 'Given back ', when(awaitsJobsUntil)))],
];

const PURCHASE_COLUMNS = [
  ['Node', ({ planned }) => place(planned)],
  ['State', ({ state }) => stateBadge(PURCHASES[state])],
  ['Detail', ({ instanceType, hourlyPrice, node, reason }) => h('ul',
    h('li', `${instanceType}, ${monthly(hourlyPrice)} a month`, node && h('span.note', ` as ${node}`)),
    reason && h('li.cause', reason))],
];

/** Failed moves come first. A short list otherwise keeps its order, so that its rows do not jump. */
function inOrder(moves) {
  const states = Object.keys(MOVES);
  const rank = move => moves.length > ROWS ? 2 * states.indexOf(move.state) + (move.repair ? 0 : 1) : Number(move.state !== 'failed');
  return moves.toSorted((one, other) => rank(one) - rank(other));
}

function nodeState(progress, releases) {
  const isPending = progress.state === 'waiting' || progress.state === 'cordoned';
  if (isPending) return progress.waitingSince || progress.awaitsJobsUntil ? 'held' : progress.state;
  return releases.get(place(progress.node)) ?? progress.state;
}

/** show(plan) brings it up to date. The tables last, so a long one stays unfolded while the run goes on. */
export function runView() {
  const summary = live(h('section.card', { 'aria-label': 'Progress' }), drawSummary);
  const announcement = h('p.unseen', { role: 'status' });
  const tally = h('span');
  const moveRows = longTable(MOVE_COLUMNS, ROWS);
  const moveCard = h('div.run-moves', card('Moves', tally, moveRows));
  const nodeRows = longTable(NODE_COLUMNS, ROWS);
  const nodeCard = h('div.run-nodes', card('Nodes to release', null, nodeRows));
  const purchaseRows = longTable(PURCHASE_COLUMNS, ROWS);
  const purchaseCard = h('div.run-purchases', card('Nodes to buy', null, purchaseRows));

  function show(plan) {
    const { moves = [], nodes = [] } = plan.run ?? {};
    summary.show(plan);
    if (plan.run && announcement.textContent !== headline(plan)) announcement.textContent = headline(plan);

    const byState = Map.groupBy(moves, move => move.state);
    tally.textContent = Object.entries(MOVES).filter(([state]) => byState.has(state))
      .map(([state, [name]]) => `${name}: ${whole(byState.get(state).length)}`).join(' · ');
    moveRows.show(inOrder(moves));
    moveCard.hidden = moves.length === 0;

    const releases = new Map(plan.releases.map(release => [place(release), release.state]));
    const rows = nodes.map(node => ({ ...node, state: nodeState(node, releases) }));
    const isFine = ({ state }) => Number(state !== 'held' && state !== 'kept');
    nodeRows.show(rows.length > ROWS ? rows.toSorted((one, other) => isFine(one) - isFine(other)) : rows);
    nodeCard.hidden = nodes.length === 0;

    purchaseRows.show(plan.purchases);
    purchaseCard.hidden = plan.purchases.length === 0;
  }

  return Object.assign(h('div', announcement, summary, purchaseCard, moveCard, nodeCard), { show });
}

function headline(plan) {
  if (!isActive(plan)) return plan.state === 'succeeded' ? 'The run has finished' : 'The run ended early';
  return PHASES[plan.run.phase] ?? 'Moving pods';
}

function drawSummary(plan) {
  const { run } = plan;
  if (!run) {
    const open = ['solving', 'proposed'].includes(plan.state) || isActive(plan);
    if (!open && plan.approvals.length >= plan.approvalsNeeded) return empty(h('h2', 'No progress is kept for this plan'), 'Its audit trail has whatever it did.');
    return empty(h('h2', open ? 'The plan has not started' : 'The plan never ran'), open ? 'Once it is approved, each pod’s progress shows here as it happens.' : 'Nothing in any cluster was changed.');
  }

  const parts = Map.groupBy(run.moves, move => MOVES[move.state][3]);
  const size = part => parts.get(part)?.length ?? 0;
  const others = [
    [size('moving'), 'starting'],
    [run.moves.filter(move => isRestart(move) && move.state === 'moved').length, 'by a restart'],
    [run.moves.filter(move => move.repair).length, 'repaired'],
    [run.moves.filter(move => move.state === 'failed').length, 'failed'],
    [run.moves.filter(({ state }) => state === 'undone' || state === 'dropped').length, 'stayed'],
  ].filter(([number]) => number > 0).map(([number, what]) => `; ${whole(number)} ${what}`).join('');
  const bar = ['done', 'moving', 'lost', 'waiting'].filter(size).map(part => {
    const piece = h(`span.${part}`);
    piece.style.flexGrow = size(part);
    return piece;
  });
  const waiting = isActive(plan) && run.waitingFor.length > 0 && `waiting for ${some(run.waitingFor)}`;
  const times = [run.startedAt && ['Started ', when(run.startedAt)], run.endedAt && [', ended ', when(run.endedAt)], run.startedAt && waiting && ', ', waiting];
  return [
    h('header', h('h2', headline(plan)), h('p', times)),
    isActive(plan) && run.obstacle && run.obstacle !== plan.wait?.reason && notice('warn', 'Held up.', run.obstacle),
    bar.length > 0 && h('div.progress', { 'aria-hidden': 'true' }, bar),
    h('dl.stats',
      stat('Pods moved', whole(size('done')), `of ${whole(run.moves.length)}${others}`),
      stat('Nodes released', whole(plan.releases.filter(release => release.state !== 'returned').length), `of ${whole(run.nodes.length)}`),
      stat('Achieved a month', monthly(plan.achievedSaving), ofPromised(plan)),
      stat('Realised a month', monthly(plan.realisedSaving), `From nodes that have left${plan.purchases.length > 0 ? ', less those bought' : ''}`, plan.realisedSaving > 0 ? '.gain' : '')),
  ];
}
