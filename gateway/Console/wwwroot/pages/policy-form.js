import { api, query } from '../core/api.js';
import { fill, h } from '../core/dom.js';
import { go } from '../core/navigation.js';
import { editor, field, form, showFaults } from '../parts/forms.js';
import { policyAddress } from '../parts/plan-words.js';
import { planningFields } from '../parts/planning-fields.js';
import { nextWindow, windowBadge } from '../parts/policy-words.js';
import { button, card, link, pageHead } from '../parts/widgets.js';

const DURATION = 'Such as 30m, 12h or 7d.';

/** `name` is as the address has it, and absent for a new policy. */
export default async function policyFormPage(signal, name) {
  const { policy, version } = name ? await api(`/policies/${name}`, { signal }) : { policy: { timeZone: 'UTC', windows: [], freezes: [] }, version: 0 };
  const edit = editor(policy);
  const faults = h('div');
  const verdict = h('p', { role: 'status' });

  // With the version, a save never overwrites what someone else saved meanwhile.
  async function put(dryRun) {
    if (!policy.name) throw Object.assign(new Error('The policy needs a name.'), { fields: { name: ['is needed'] } });
    return api(`${policyAddress(policy.name)}${query({ version, dryRun })}`, { method: 'PUT', body: policy, signal });
  }

  let checks = 0;
  async function check() {
    const turn = ++checks;
    const { window, error } = await put(true).catch(refusal => ({ error: refusal }));
    if (turn !== checks || signal.aborted) return;
    const unplaced = showFaults(element, error?.fields ?? {});
    const marked = element.querySelector('[aria-invalid]') && 'Mend the marked fields.';
    fill(verdict, error ? h('span.fault', [marked, ...unplaced].filter(Boolean).join(' ') || error.message) : [windowBadge(window), ' ', nextWindow(window)]);
  }

  const element = form(() => put().then(() => go(policyAddress(policy.name))), faults,
    sections(edit, Boolean(name), check),
    h('div.card.form-foot', verdict, h('div.actions', link(name ? `/policies/${name}` : '/policies', 'Cancel'), h('button.primary', 'Save the policy'))));
  element.addEventListener('change', check);
  if (name) check();
  return [pageHead(name ? `Edit ${policy.name}` : 'New policy', 'Each change is checked as you make it. An empty field takes its default.'), faults, element];
}

const sections = (edit, exists, check) => [
  card('Name and scope', null, h('div.fields',
    edit.text('name', 'Name', { readonly: exists }),
    edit.text('timeZone', 'Time zone', { hint: 'Such as Europe/Berlin.' }),
    edit.list('scope.clusters', 'Clusters', { placeholder: 'All', hint: 'With commas between.' }),
    edit.list('scope.namespaces', 'Namespaces', { placeholder: 'All', hint: 'With commas between.' }),
    edit.check('suspended', 'Suspended', 'Its triggers rest. Its windows and approval rule still hold.'))),

  card('Triggers', 'Any one of them starts a search.',
    h('div.fields',
      edit.text('triggers.schedule', 'Schedule', { hint: 'Five cron fields, such as 0 6 * * *.' }),
      edit.number('triggers.monthlyBudget', 'Budget a month', { hint: 'Fires while the cost is above it.' }),
      edit.text('triggers.recheck', 'Least time between searches', { placeholder: '15m', hint: DURATION })),
    h('div.fields', edit.check('triggers.cheaperRoom', 'When cheaper room appears')),
    optional(edit, 'triggers.lowUse', 'When a node is little used', () => [
      edit.number('triggers.lowUse.below', 'Below, %', { placeholder: '50' }),
      edit.text('triggers.lowUse.for', 'For at least', { placeholder: '10m' }),
    ])),

  card('Windows', 'A move starts only inside one. With none, at any time.', rows(edit, 'windows', 'window', check, path => [
    edit.list(`${path}.days`, 'Days', { placeholder: 'Every day', hint: 'Such as mon-fri, sun.' }),
    edit.text(`${path}.from`, 'Opens', { placeholder: '00:00' }),
    edit.text(`${path}.to`, 'Closes', { placeholder: '24:00' }),
  ])),

  card('Freezes', 'No move starts during one.', rows(edit, 'freezes', 'freeze', check, path => [
    edit.text(`${path}.from`, 'First day', { hint: 'Such as 2027-12-20, or 2027-12-20T18:00.' }),
    edit.text(`${path}.to`, 'Last day'),
    edit.text(`${path}.reason`, 'Reason'),
  ])),

  card('Approval', null,
    h('div.fields', edit.number('approval.approvers', 'People who must approve', { placeholder: '1' })),
    optional(edit, 'approval.automatic', 'Approve small triggered plans automatically', () => [
      edit.number('approval.automatic.maxMoves', 'Up to this many moves', { hint: 'Repairs included.' }),
      edit.list('approval.automatic.namespaces', 'Only in these namespaces', { placeholder: 'All in scope' }),
      edit.check('approval.automatic.allowClusterChange', 'Even if pods change cluster'),
      edit.check('approval.automatic.allowRestarts', 'Even if pods are restarted'),
      edit.check('approval.automatic.allowPurchases', 'Even if nodes are bought'),
    ])),

  card('Limits', 'So that small gains never churn the same pods.', h('div.fields',
    edit.number('limits.minMonthlySaving', 'Least saving a month', { placeholder: '0' }),
    edit.number('limits.maxMovesPerDay', 'Most moves a day', { placeholder: 'No limit' }),
    edit.text('limits.coolDown', 'Rest after a move', { placeholder: '24h', hint: DURATION }),
    edit.text('limits.failureBackoff', 'Rest after a failed move', { placeholder: 'Three times as long' }),
    edit.text('limits.minNodeAge', 'Leave a new node alone for', { placeholder: 'No time' }),
    edit.text('limits.proposalLifetime', 'A proposal expires after', { placeholder: '24h' }),
    edit.text('limits.repeatAfter', 'An equal one may come after', { placeholder: '7d' }))),

  card('Planning', null, planningFields(edit, 'planning.',
    edit.number('planning.disruptionCost', 'Cost of a move, an hour', { placeholder: '1% of the mean node' }),
    edit.choice('planning.solver', 'Solver', ['auto', 'ilp', 'heuristic']))),
];

/** A part of the policy that is either absent, or there with fields of its own. */
function optional(edit, path, label, fields) {
  const inner = h('div');
  const draw = () => fill(inner, edit.get(path) && h('div.fields', fields()));
  const toggle = ({ target }) => {
    edit.set(path, target.checked ? {} : undefined);
    draw();
  };
  return [h('div.fields', field(label, h('input', { type: 'checkbox', name: path, checked: Boolean(edit.get(path)), onchange: toggle }))), draw()];
}

function rows(edit, path, noun, check, fields) {
  const items = edit.get(path);
  const list = h('div');
  const add = button(`Add a ${noun}`, () => {
    items.push({});
    draw().lastChild.querySelector('input').focus();
  });
  const remove = index => () => {
    items.splice(index, 1);
    draw();
    add.focus();
    check();
  };
  const draw = () => fill(list, items.map((_, index) =>
    h('div.fields.row-fields', { role: 'group', 'aria-label': `${noun} ${index + 1}` }, fields(`${path}[${index}]`), button('Remove', remove(index)))));
  return [draw(), add];
}
