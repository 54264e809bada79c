import { api, post } from '../core/api.js';
import { h, live } from '../core/dom.js';
import { when } from '../core/format.js';
import { go } from '../core/navigation.js';
import { poll } from '../core/poll.js';
import { session } from '../core/session.js';
import { confirm } from '../parts/forms.js';
import { planLink, policyAddress } from '../parts/plan-words.js';
import { approval, nextWindow, triggers, whatFacts, whenFacts, windowBadge } from '../parts/policy-words.js';
import { stopBanner } from '../parts/shell.js';
import { badge, button, card, empty, facts, link, notice, pageHead, table } from '../parts/widgets.js';

const suspended = policy => policy.suspended && badge('Suspended', 'plain', 'paused');

const COLUMNS = [
  ['Policy', ({ name, policy }) => [h('a', { href: policyAddress(name) }, h('strong', name)), ' ', suspended(policy)]],
  ['Window', ({ window }) => [windowBadge(window), ' ', nextWindow(window)]],
  ['Triggers', ({ policy }) => triggers(policy)],
  ['Approval', ({ policy }) => approval(policy)],
];

const VERSION_COLUMNS = [
  ['Version', version => `Version ${version.version}${version.policy ? '' : ' (deleted)'}`],
  ['By', version => version.actor],
  ['At', version => when(version.time)],
];

export async function policiesPage(signal) {
  const stopSwitch = live(h('section.card'), execution => drawSwitch(execution, () => refresh()));
  const list = live(h('section.card.policies'), policies => policies.length > 0 ? table(COLUMNS, policies) : empty(h('h2', 'No policy yet'),
    `Without one, Restow plans only when asked. ${session.can('administer') ? 'Add one' : 'An administrator can add one'} to have it propose plans by itself, and to set when plans may run.`));
  const refresh = await poll(signal, () => 10_000, async () => {
    const [policies, execution] = await Promise.all(['/policies', '/execution'].map(path => api(path, { signal })));
    list.show(policies.items);
    stopSwitch.show(execution);
    stopBanner.show(execution);
  });
  return [pageHead('Policies', 'When Restow plans by itself, when it may act, and who must agree.', session.can('administer') && link('/new-policy', 'New policy', '.primary')), stopSwitch, list];
}

function drawSwitch({ stopped, actor, time, comment }, refresh) {
  const ask = (label, action, question, kind) => button(label, () => confirm({ verb: label, ...question }, note => post(`/execution/${action}`, { comment: note }).finally(refresh)), kind);
  const control = stopped
    ? session.can('administer') && ask('Start execution', 'start', { title: 'Start execution again?', text: 'Approved plans go on at once, inside their windows.' }, '.primary')
    : session.can('steer') && ask('Stop all execution', 'stop', { title: 'Stop all execution?', text: 'No further move starts, in any cluster. Only an administrator can start execution again.', danger: true }, '.danger');
  return h('div.switch',
    h('div',
      h('div.title', h('h2', 'Stop switch'), stopped ? badge('Stopped', 'bad', 'paused') : badge('Plans may run', 'good', 'done')),
      h('p.note', stopped ? 'No move starts until an administrator starts execution again.' : 'One switch keeps every move from starting, in every cluster.',
        actor && [` ${stopped ? 'Stopped' : 'Started'} by ${actor} at `, when(time), comment ? [': ', h('span.quote', comment)] : '.'])),
    control);
}

/** `name` is as the address has it, still encoded. */
export async function policyPage(signal, name) {
  const path = `/policies/${name}`;
  const [resource, versions] = await Promise.all([path, `${path}/versions`].map(route => api(route, { signal })));
  const { policy, window, lastCheck } = resource;
  const remove = () => confirm({ title: `Delete ${resource.name}?`, text: 'It proposes no more plans. Its versions and its audit entries stay.', verb: 'Delete the policy', danger: true, comment: false },
    () => api(path, { method: 'DELETE' }).then(() => go('/policies')));

  return [
    pageHead(resource.name, [`Version ${resource.version}, by ${resource.updatedBy} at `, when(resource.updatedAt), ' ', suspended(policy)],
      session.can('administer') && button('Delete', remove, '.danger'),
      session.can('request') && button('Plan now', async () => go(`/plans/${(await post(`${path}/plans`)).id}`)),
      session.can('administer') && link(`${path}/edit`, 'Edit', '.primary')),
    notice(window.open ? 'good' : 'warn', window.open ? 'The window is open.' : 'The window is closed.', nextWindow(window)),
    h('div.columns', card('When it acts', null, facts(whenFacts(resource))), card('What it may touch', null, facts(whatFacts(resource)))),
    h('div.columns',
      card('Last check', null, lastCheck
        ? facts([['At', when(lastCheck.time)], ['Trigger', lastCheck.trigger], ['Outcome', lastCheck.outcome], ['Plan', lastCheck.plan && planLink(lastCheck.plan)]])
        : h('p.note', 'No trigger has fired yet.')),
      card('Versions', null, table(VERSION_COLUMNS, versions.items))),
  ];
}
