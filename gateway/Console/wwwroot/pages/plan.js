import { api, post, send } from '../core/api.js';
import { fill, h, live, save } from '../core/dom.js';
import { count, fromNow, monthly, shortId, when } from '../core/format.js';
import { go } from '../core/navigation.js';
import { poll } from '../core/poll.js';
import { session } from '../core/session.js';
import { confirm } from '../parts/forms.js';
import { gist, isActive, limits, ofPromised, planBadge, policyAddress, wasApproved } from '../parts/plan-words.js';
import { runView } from '../parts/run-view.js';
import { tabs } from '../parts/shell.js';
import { button, link, loading, notice } from '../parts/widgets.js';

// The one place where text is parsed as HTML: the gateway's own drawing, in which it has escaped every name.
const drawing = globalThis.trustedTypes?.createPolicy('plan-view', { createHTML: html => html }) ?? { createHTML: html => html };

const ENDINGS = {
  failed: ['bad', 'The plan failed.'],
  aborted: ['warn', 'The plan was aborted.'],
  stale: ['warn', 'The plan no longer holds.'],
  empty: ['plain', 'Nothing is worth doing.', 'No node can be released at a gain. Below is why each one stays.'],
};

export default async function planPage(signal, id, showsRun) {
  let plan;
  let clusters;
  let refresh;
  const act = (action, body) => post(`/plans/${id}/${action}`, body).finally(refresh);
  const head = live(h('div'), shown => drawHead(shown, act, showsRun));
  const notices = live(h('div', { role: 'status' }), shown => drawNotices(shown, act));
  const body = showsRun ? runView() : h('div');
  let drawn = false;

  function show() {
    const brief = { ...plan, run: null };

    // A planner that has restarted does not list a cluster that it has not heard since.
    const stateOf = ({ name }) => clusters.find(cluster => cluster.name === name) ?? { name, fresh: false };
    const touched = clusters && plan.summary ? plan.summary.clusters.map(stateOf) : [];
    head.show(brief);
    notices.show({
      plan: brief,
      clusters: plan.state === 'proposed' || isActive(plan) ? touched : [],
      outcome: !showsRun && wasApproved(plan) && { failed: plan.run?.moves.filter(move => move.state === 'failed').length },
    });
  }

  const isChanging = () => plan.state === 'solving' || isActive(plan) || plan.releases.some(release => release.state === 'released');
  refresh = await poll(signal, () => !isChanging() ? 5000 : plan.summary?.moves > 1000 ? 3000 : 1000, async () => {
    plan = await api(`/plans/${id}?view=progress`, { signal });
    if (showsRun) {
      body.show(plan);
    } else if (!plan.summary) {
      fill(body, plan.state === 'solving' && h('section.card', loading(`Searching for the best plan. This takes up to ${count(plan.options.timeLimitSeconds, 'second')}.`)));
    } else if (!drawn) {
      await send(`/console/plans/${id}/view`, { signal }).then(
        async response => body.innerHTML = drawing.createHTML(await response.text()),
        error => error.status === 409 ? fill(body, notice('plain', 'Only the summary of this plan is kept.', gist(plan.summary))) : Promise.reject(error));
      drawn = true;
    }
    show();
  });

  // Not awaited: a large fleet is slow to read, and only adds notices.
  poll(signal, () => 20_000, async () => {
    if (!['solving', 'proposed', 'approved', 'running'].includes(plan.state)) return;
    const fleet = await api('/fleet', { signal }).catch(() => null);
    clusters = fleet?.clusters.map(({ name, fresh, movesAllowed }) => ({ name, fresh, movesAllowed })) ?? clusters;
    show();
  });

  const sections = tabs('This plan', [[`/plans/${id}`, 'Plan', !showsRun], [`/plans/${id}/run`, 'Run', Boolean(showsRun)], [`/audit?plan=${id}`, 'Audit trail', false]]);
  return [head, notices, sections, body];
}

/** Why the caller, who may decide, may not approve this plan. */
function barFromApproving(plan) {
  const { name, selfApproval } = session.caller;
  if (plan.approvals.some(approval => approval.actor === name)) return 'You have approved this plan.';
  return plan.requestedBy === name && !selfApproval ? 'You asked for this plan, so someone else must approve it.' : null;
}

function drawHead(plan, act, showsRun) {
  const origin = plan.policy
    ? ['Under policy ', h('a', { href: policyAddress(plan.policy) }, plan.policy), plan.trigger ? ` (${plan.trigger})` : `, asked for by ${plan.requestedBy}`]
    : `Asked for by ${plan.requestedBy}`;
  const expiry = plan.state === 'proposed' && plan.expiresAt && [' · expires ', when(plan.expiresAt, fromNow(plan.expiresAt))];
  const download = async () => save(await (await send(`/console/plans/${plan.id}/report`)).blob(), `restow-plan-${shortId(plan.id)}.html`);
  return h('header.page-head',
    h('div', h('div.title', h('h1', `Plan ${shortId(plan.id)}`), planBadge(plan)), h('p', origin, ' · ', when(plan.createdAt), expiry)),
    h('div.actions', plan.summary && !showsRun && button('Save as a file', download), decisions(plan, act), steering(plan, act)));
}

function decisions(plan, act) {
  if (plan.state !== 'proposed' || !session.can('decide')) return null;
  const missing = plan.approvalsNeeded - plan.approvals.length - 1;
  const next = missing > 0 ? `It then needs ${count(missing, 'more approval')}.` : plan.wait ? `It will wait: ${plan.wait.reason}` : 'It starts at once, unless another plan holds its clusters.';
  async function approve(comment) {
    const approved = await act('approve', { comment, digest: plan.digest });
    if (approved.state !== 'proposed') go(`/plans/${plan.id}/run`);
  }
  const question = { title: 'Approve this plan?', text: `${gist(plan.summary)} ${limits(plan)} ${next}`, verb: 'Approve the plan' };
  return [
    button('Reject', () => confirm({ title: 'Reject this plan?', text: 'Nothing moves, and the plan cannot be approved later.', verb: 'Reject the plan', danger: true }, comment => act('reject', { comment }))),
    !barFromApproving(plan) && button('Approve', () => confirm(question, approve), '.primary'),
  ];
}

function steering(plan, act) {
  if (!session.can('steer')) return null;
  if (plan.state === 'solving') {
    const question = { title: 'Abort this search?', text: 'It stops with no plan.', verb: 'Abort the search', danger: true };
    return button('Abort', () => confirm(question, comment => act('abort', { comment })), '.danger');
  }
  if (!isActive(plan) || plan.aborting) return null;
  const ask = (label, action, text, danger) => button(label, () => confirm({ title: `${label} this run?`, text, verb: `${label} the run`, danger }, comment => act(action, { comment })), danger ? '.danger' : '');
  return [
    plan.paused
      ? ask('Resume', 'resume', 'The rest of the plan is checked on the live fleet, and its moves go on.')
      : ask('Pause', 'pause', 'The moves in flight finish, and no more start. The nodes stay cordoned until you resume or abort.'),
    ask('Abort', 'abort', 'Moves that have not begun to commit are undone. '
      + 'Finished moves stay, emptied nodes are released, and the other cordons are removed.', true),
  ];
}

/** The Plan tab draws what was promised, so it must also say what came of it. */
function drawOutcome(plan, { failed }) {
  const title = `Achieved${isActive(plan) ? ' so far' : ''}: ${monthly(plan.achievedSaving)} a month`;
  const text = `${ofPromised(plan)}.${failed > 0 ? ` ${count(failed, 'move')} failed.` : ''}`;
  return notice(failed > 0 ? 'warn' : 'plain', title, text, link(`/plans/${plan.id}/run`, 'See the run'));
}

function abandoning(plan, cluster, act) {
  if (plan.state !== 'running' || !session.can('administer')) return null;
  const text = 'Do this only if the cluster will never come back. The plan then fails, and the other clusters are cleaned up. '
    + 'Nothing is undone in it: its cordons, extra pods and changed replicas stay, and a workload that was moving '
    + 'to or from it may be left with too few or too many pods. This cannot be taken back.';
  const question = { title: `Declare the cluster ${cluster} lost?`, text, verb: 'End the run without it', danger: true };
  return button('Declare it lost', () => confirm(question, comment => act('abandon', { cluster, comment })), '.danger');
}

function drawNotices({ plan, clusters, outcome }, act) {
  const [tone, title, usual] = ENDINGS[plan.state] ?? [];
  const decided = (verb, { actor, time, comment }, decisionTone) =>
    notice(decisionTone, `${verb} by ${actor}`, ['at ', when(time), comment && [': ', h('span.quote', comment)]]);
  const missing = plan.approvalsNeeded - plan.approvals.length;
  const bar = session.can('decide') ? barFromApproving(plan) : 'Your role cannot approve it; ask an approver.';
  return [
    title && notice(tone, title, plan.reason ?? usual, plan.state !== 'empty' && session.can('request') && link('/plans/new', 'Ask for a new plan')),
    outcome && drawOutcome(plan, outcome),
    plan.lostClusters.map(name => notice('warn', `${name} was declared lost.`, 'It keeps whatever marks the plan left there.')),
    clusters.filter(({ name, fresh }) => !fresh && !plan.lostClusters.includes(name)).map(({ name }) => notice('bad',
      `The agent of ${name} is offline.`,
      'The plan cannot go on there. Check that the agent is running and can reach the broker.',
      abandoning(plan, name, act))),
    clusters.filter(cluster => cluster.fresh && !cluster.movesAllowed).map(cluster =>
      notice('warn', `The agent of ${cluster.name} only observes.`, ['The plan cannot run until moves are switched on for it, with ', h('code', '--allow-moves'), ' or the agent’s setting.'])),
    plan.state === 'proposed' && plan.options.allowCollapse && notice('warn', 'Collapse is allowed.', 'A workload on several nodes or zones may end up on one.'),
    plan.wait && notice('warn', 'No move may start now.', plan.wait.reason),
    plan.approvals.map(approval => decided('Approved', approval, 'plain')),
    plan.state === 'rejected' && plan.decision && decided('Rejected', plan.decision, 'warn'),
    plan.state === 'proposed' && (bar || plan.approvalsNeeded > 1) && notice('info', `It needs ${count(missing, plan.approvals.length > 0 ? 'more approval' : 'approval')}.`, bar),
  ];
}
