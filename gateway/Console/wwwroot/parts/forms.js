import { fill, h } from '../core/dom.js';
import { capital } from '../core/format.js';
import { attempt } from './widgets.js';

let fields = 0;

/** A control with its label, hint and place for a fault. Its name is the path by which the API reports faults. */
export function field(label, control, hint) {
  control.id = `field-${++fields}`;
  control.setAttribute('aria-describedby', `${control.id}-fault ${control.id}-hint`);
  return h(control.type === 'checkbox' ? 'div.field.check' : 'div.field',
    h('label', { for: control.id }, label), control, h('p.fault', { id: `${control.id}-fault` }), hint && h('p.note', { id: `${control.id}-hint` }, hint));
}

/** Text that is no number goes to the API as it is, so that its fault is reported at the field. */
const numberOf = text => Number.isFinite(Number(text)) ? Number(text) : text;

const KINDS = {
  text: { read: text => text },
  number: { read: numberOf, inputmode: 'decimal' },
  list: { read: text => text.split(',').map(item => item.trim()).filter(Boolean), write: items => items.join(', ') },
};

/** Fields that edit `model` in place, each at a path such as windows[0].from. What has no field stays as it is. */
export function editor(model) {
  const steps = path => path.match(/\w+/g);
  const get = path => steps(path).reduce((value, step) => value?.[step], model);
  function set(path, value) {
    const route = steps(path);
    const last = route.pop();
    route.reduce((parent, step) => parent[step] ??= {}, model)[last] = value;
  }

  const typed = ({ read, write = String, inputmode }) => (path, label, { hint, ...attributes } = {}) => field(label, h('input', {
    name: path, value: get(path) == null ? '' : write(get(path)), inputmode, autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false', ...attributes,
    oninput: ({ target }) => set(path, target.value.trim() === '' ? undefined : read(target.value.trim())),
  }), hint);

  return {
    get,
    set,
    text: typed(KINDS.text),
    number: typed(KINDS.number),
    list: typed(KINDS.list),
    check: (path, label, hint) => field(label, h('input', { type: 'checkbox', name: path, checked: get(path) === true, onchange: ({ target }) => set(path, target.checked) }), hint),
    choice: (path, label, values, hint) => field(label, h('select', { name: path, onchange: ({ target }) => set(path, target.value) },
      values.map(value => h('option', { selected: value === get(path) }, value))), hint),
  };
}

/** Shows each fault at the field of its path, or of the list that holds it. Returns those that have no field. */
export function showFaults(form, faults) {
  const unplaced = new Map(Object.entries(faults));
  for (const control of form.querySelectorAll('.field > [name]')) {
    const own = [...unplaced].filter(([path]) => path.replace(/\[\d+]$/, '') === control.name);
    own.forEach(([path]) => unplaced.delete(path));
    control.ariaInvalid = own.length > 0 ? 'true' : null;
    fill(control.parentElement.querySelector('.fault'), own.flatMap(([, messages]) => messages).map(capital).join('; '));
  }
  return [...unplaced].map(([path, messages]) => `${path} ${messages.join('; ')}`);
}

/** A form whose submit button runs the action once at a time. A refusal shows at its fields, or else in `faults`. */
export function form(action, faults, ...content) {
  const element = h('form', { novalidate: true, onsubmit: submit }, content);
  function submit(event) {
    event.preventDefault();
    attempt(event.submitter, () => action(event.submitter).then(() => showFaults(element, {}), error => {
      const unplaced = showFaults(element, error.fields ?? {});
      const first = element.querySelector('[aria-invalid]');
      first?.focus();
      if (!first || unplaced.length > 0) throw error;
    }), faults);
  }
  return element;
}

/** Asks before an action. With `comment`, the action gets the comment that was typed. */
export function confirm({ title, text, verb, danger = false, comment = true }, action) {
  const note = h('textarea', { name: 'comment', rows: 3 });
  const faults = h('div');
  const dialog = h('dialog', { 'aria-labelledby': 'dialog-title', onclose: () => dialog.remove() },
    form(() => action(note.value.trim() || undefined).then(() => dialog.close()), faults,
      h('h2', { id: 'dialog-title' }, title),
      h('p', text),
      comment && field('Comment', note, 'Optional. It goes into the audit log.'),
      faults,
      h('div.actions', h('button', { type: 'button', onclick: () => dialog.close() }, 'Cancel'), h(danger ? 'button.primary.danger' : 'button.primary', verb))));
  document.body.append(dialog);
  dialog.showModal();
}
