import { count, fromNow, minute, money } from '../core/format.js';
import { badge } from './widgets.js';

const ZONE = new Intl.DateTimeFormat('en', { timeZoneName: 'short' });

// A policy has a time zone of its own, so the reader's is named.
const moment = time => `${minute(time)} ${ZONE.formatToParts(new Date(time)).at(-1).value} (${fromNow(time)})`;
const allOr = names => names.length > 0 ? names.join(', ') : 'All';
const either = (phrases, otherwise) => phrases.filter(Boolean).join('; ') || otherwise;

export const windowBadge = window => window.open ? badge('Open', 'good', 'done') : badge('Closed', 'warn', 'paused');

export function nextWindow(window) {
  if (window.open) return window.closesAt ? `Moves may start until ${moment(window.closesAt)}.` : 'Moves may start at any time.';
  return window.opensAt ? `It next opens at ${moment(window.opensAt)}.` : 'It never opens. Check its windows and freezes.';
}

export const triggers = ({ triggers: { schedule, lowUse, monthlyBudget, cheaperRoom } }) => either([
  schedule && `On the schedule ${schedule}`,
  lowUse && `A node is below ${lowUse.below}% for ${lowUse.for}`,
  monthlyBudget != null && `The cost is above ${money(monthlyBudget)} a month`,
  cheaperRoom && 'Cheaper room appears',
], 'Only when asked');

export function approval({ approval: { approvers, automatic } }) {
  const people = approvers === 1 ? '1 person' : `${approvers} people`;
  if (!automatic) return people;
  const where = automatic.namespaces.length > 0 ? ` in ${automatic.namespaces.join(', ')}` : '';
  const extent = [
    automatic.allowClusterChange ? 'across clusters too' : 'inside a cluster',
    automatic.allowRestarts && 'restarts included',
    automatic.allowPurchases && 'purchases included',
  ];
  return `Automatic up to ${count(automatic.maxMoves, 'move')}${where}, ${extent.filter(Boolean).join(', ')}; otherwise ${people}`;
}

export const whenFacts = ({ policy, nextRun }) => [
  ['Triggers', triggers(policy)],
  ['Next scheduled', nextRun && moment(nextRun)],
  ['Time zone', policy.timeZone],
  ['Windows', either(policy.windows.map(({ days, from, to }) => `${days.join(', ') || 'Every day'} ${from} to ${to}`), 'Always open')],
  ['Freezes', either(policy.freezes.map(({ from, to, reason }) => `${from} to ${to}${reason ? ` (${reason})` : ''}`), 'None')],
  ['Approval', approval(policy)],
];

export const whatFacts = ({ policy: { scope, limits, planning } }) => [
  ['Clusters', allOr(scope.clusters)],
  ['Namespaces', allOr(scope.namespaces)],
  ['Least saving', `${money(limits.minMonthlySaving)} a month`],
  ['Cool-down', `${limits.coolDown}${limits.failureBackoff ? `; ${limits.failureBackoff} after a failed move` : ''}`],
  ['New nodes', limits.minNodeAge && `Left alone for ${limits.minNodeAge}`],
  ['Moves a day', limits.maxMovesPerDay == null ? 'No limit' : `At most ${limits.maxMovesPerDay}`],
  ['Proposals', `Expire after ${limits.proposalLifetime}; an equal one waits ${limits.repeatAfter}`],
  ['Planning', either([
    planning.maxMoves != null && `At most ${count(planning.maxMoves, 'move')}`,
    planning.maxSlots != null && `At most ${count(planning.maxSlots, 'slot')}`,
    planning.headroom > 0 && `${planning.headroom}% headroom`,
    { rollout: 'Spare room for a rollout', node: 'Spare room for a lost node' }[planning.spare],
    { keep: 'Preferences bind', ignore: 'Preferences are ignored' }[planning.preferences],
    planning.buy && 'Buys nodes',
    planning.maxPurchases != null && `At most ${count(planning.maxPurchases, 'purchase')}`,
    planning.maxPurchaseCost != null && `Purchases for at most ${planning.maxPurchaseCost} an hour`,
    planning.buyBurstable && 'Burstable types allowed',
    planning.buyArchitectures?.length > 0 && `Also buys ${planning.buyArchitectures.join(', ')}`,
    planning.allowSpot && 'Spot allowed',
    planning.disruptionCost != null && `A move costs ${planning.disruptionCost}`,
    planning.allowRestarts && 'Restarts allowed',
    planning.maxRestarts != null && `At most ${count(planning.maxRestarts, 'restart')}`,
    planning.restartWeight != null && `A restart counts as ${planning.restartWeight} moves`,
    planning.waitForJobsSeconds != null && `Waits ${planning.waitForJobsSeconds} s for Jobs`,
    planning.schedulers?.length > 0 && `Trusts ${planning.schedulers.join(', ')}`,
    planning.allowCollapse && 'Collapse allowed',
    planning.noRepair && 'No repair',
    planning.maxFailures != null
      && `Stops at ${planning.maxFailures > 0 ? count(planning.maxFailures, 'failed move') : 'the first failed move'}`,
    `Solver ${planning.solver}, ${planning.timeLimitSeconds} s`,
  ])],
];
