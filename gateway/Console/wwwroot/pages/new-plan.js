import { post } from '../core/api.js';
import { fill, fitted, h } from '../core/dom.js';
import { count, monthly, share, whole } from '../core/format.js';
import { go } from '../core/navigation.js';
import { frontierChart } from '../parts/charts.js';
import { editor, form } from '../parts/forms.js';
import { planningFields } from '../parts/planning-fields.js';
import { button, card, empty, loading, pageHead, table } from '../parts/widgets.js';

export default async function newPlanPage(signal) {
  const options = {};
  const faults = h('div');
  const curve = h('div');
  const request = async chosen => go(`/plans/${(await post('/plans', chosen, signal)).id}`);

  async function compare() {
    const compared = { ...options };
    fill(curve, h('section.card', loading(`Searching for plans of several sizes. This takes up to ${count(compared.timeLimitSeconds ?? 10, 'second')}.`)));
    try {
      const { items } = await post('/plans/frontier', compared, signal);
      const saving = items.filter(item => item.summary.saving > 0).sort((a, b) => a.summary.moves - b.summary.moves);
      fill(curve, saving.length > 0
        ? choices(saving, disruptionCost => request({ ...compared, disruptionCost }))
        : h('section.card', empty(h('h2', 'No node can be released at a gain'), 'Loosen the limits, or plan at once: the plan says why each node stays.')));
    } catch (error) {
      fill(curve);
      throw error;
    }
  }

  return [
    pageHead('Ask for a plan', 'A plan changes nothing until it is approved.'),
    faults,
    card('Limits', null, form(submitter => submitter.value === 'compare' ? compare() : request(options), faults,
      planningFields(editor(options), ''),
      h('div.actions', h('button.primary', { value: 'compare' }, 'Compare saving against moves'), h('button', 'Plan at once')))),
    curve,
  ];
}

function choices(items, request) {
  let chosen;
  const chart = fitted(h('div'), (data, width) => frontierChart(data, width, choose));
  const radios = items.map((_, index) => h('input', { type: 'radio', name: 'point', onchange: () => choose(index) }));
  function choose(index) {
    radios[chosen = index].checked = true;
    chart.show({ items, chosen });
  }
  choose(items.length - 1);

  const columns = [
    ['Plan', ([index, { summary }]) => h('label.choice', radios[index], count(summary.moves, 'move') + (summary.restarts > 0 ? `, ${count(summary.restarts, 'restart')}` : ''))],
    ['>Slots', ([, { summary }]) => whole(summary.slots)],
    ['>Nodes', ([, { summary }]) => whole(summary.released)],
    ...items.some(item => item.summary.purchases > 0) ? [['>Bought', ([, { summary }]) => whole(summary.purchases)]] : [],
    ['>Saving a month', ([, { summary }]) => monthly(summary.saving)],
    ['>Of the cost', ([, { summary }]) => share(summary.saving, summary.costBefore)],
  ];
  return card('Saving a month against moves', 'Pick a point. The plan is then made anew on the live fleet, and may differ a little.',
    h('div.columns.spaced', chart, table(columns, [...items.entries()])),
    h('p.rest', button('Ask for this plan', () => request(items[chosen].disruptionCost), '.primary')));
}
