import { h } from '../core/dom.js';
import { capital, count, hourly, monthly, monthlyIn, share, shortId, some } from '../core/format.js';
import { badge } from './widgets.js';

const STATES = {
  solving: ['info', 'busy'],
  proposed: ['warn', 'waiting'],
  approved: ['info', 'waiting'],
  running: ['info', 'busy'],
  succeeded: ['good', 'done'],
  failed: ['bad', 'failed'],
  aborted: ['warn', 'failed'],
  rejected: ['plain', 'failed'],
  stale: ['plain', 'none'],
  empty: ['plain', 'none', 'Nothing to do'],
};

export const isActive = plan => plan.state === 'approved' || plan.state === 'running';

export const wasApproved = plan => Boolean(plan.decision) && plan.state !== 'rejected';

export function planBadge(plan) {
  if (plan.aborting) return badge('Aborting', 'warn', 'busy');
  if (plan.paused) return badge('Paused', 'warn', 'paused');
  const [tone, icon, text = capital(plan.state)] = STATES[plan.state];
  return badge(text, tone, icon);
}

export const planAddress = plan => `/plans/${plan.id}${isActive(plan) ? '/run' : ''}`;

export const planLink = (id, href = `/plans/${id}`) => h('a', { href }, h('code', shortId(id)));

export const policyAddress = name => `/policies/${encodeURIComponent(name)}`;

function restartWords({ restarts, downtime }) {
  if (!restarts) return '';
  return ` It restarts ${count(restarts, 'pod')}. ${downtime.length > 0 ? `No Ready pod for a while: ${downtime.join(', ')}.` : 'Each workload keeps a Ready pod.'}`;
}

const jobWords = ({ nodesAfterJobs, savingAfterJobs }) =>
  nodesAfterJobs ? ` Of that, ${monthly(savingAfterJobs)} comes only if the Jobs on ${count(nodesAfterJobs, 'node')} end in time.` : '';

const purchaseWords = ({ purchases, buys, costBefore, peakCost }) => !purchases ? ''
  : ` It buys ${count(purchases, 'node')}: ${some(buys)}. On the way the hourly cost can rise from ${hourly(costBefore)} to ${hourly(peakCost)}.`;

export const gist = summary =>
  `It saves ${monthlyIn(summary.saving, summary.currency)} a month by releasing ${count(summary.released, 'node')} `
  + `with ${count(summary.moves, 'move')}, in ${some(summary.clusters.map(cluster => cluster.name))}.`
  + `${jobWords(summary)}${purchaseWords(summary)}${restartWords(summary)}`;

/** What an approval allows beyond the listed moves. */
export function limits({ summary: { moveLimit }, failureLimit }) {
  const repair = moveLimit == null
    ? 'Repair is off, so the run may only shrink.'
    : `Repairs may change pods and targets, up to ${count(moveLimit, 'move')} in all.`;
  const failures = failureLimit === 0
    ? 'The first failed move stops the run, and undoes those in flight.'
    : `After ${count(failureLimit, 'failed move')}, no more start.`;
  return `${repair} ${failures}`;
}

export const ofPromised = ({ achievedSaving, promisedSaving }) =>
  `of ${monthly(promisedSaving)} promised (${share(achievedSaving, promisedSaving)})`;
