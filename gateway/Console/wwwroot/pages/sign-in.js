import { send } from '../core/api.js';
import { h } from '../core/dom.js';
import { reload } from '../core/navigation.js';
import { leaveForProvider } from '../core/oidc.js';
import { session } from '../core/session.js';
import { field, form } from '../parts/forms.js';
import { attempt, problem } from '../parts/widgets.js';

export default async function signInPage(signal, message) {
  const { oidc } = await (await send('/api/sign-in', { signal })).json();
  const token = h('input', { type: 'password', name: 'token', autocomplete: 'off', autofocus: !oidc });
  const faults = h('div', message && problem({ message }));

  async function useToken() {
    const typed = token.value.trim();
    if (!/^[!-~]+$/.test(typed)) throw new Error('Paste a token: one word, with no spaces.');
    session.begin(typed);
    reload();
  }

  return h('section.card.sign-in',
    h('h1.brand', h('img', { src: '/console/icon.svg', alt: '' }), 'Sign in to Restow'),
    form(useToken, faults,
      faults,
      oidc && h('button.primary', { type: 'button', onclick: event => attempt(event.currentTarget, () => leaveForProvider(oidc), faults) }, 'Use single sign-on'),
      field(oidc ? 'Or an API token' : 'API token', token, ['Restow prints the first when it starts. An administrator makes more with ', h('code', 'restow tokens create'), '.']),
      h(oidc ? 'button' : 'button.primary', 'Sign in')));
}
