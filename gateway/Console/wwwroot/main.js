import { api } from './core/api.js';
import { fill, h } from './core/dom.js';
import { followLinks, reload } from './core/navigation.js';
import { returnFromProvider } from './core/oidc.js';
import { resumeSession, session } from './core/session.js';
import auditPage from './pages/audit.js';
import fleetPage from './pages/fleet.js';
import newPlanPage from './pages/new-plan.js';
import planPage from './pages/plan.js';
import plansPage from './pages/plans.js';
import { policiesPage, policyPage } from './pages/policies.js';
import policyFormPage from './pages/policy-form.js';
import signInPage from './pages/sign-in.js';
import { showShell } from './parts/shell.js';
import { button, empty, link, loading } from './parts/widgets.js';

// Address, page, and the permission that it needs. ConsoleSetup.cs serves index.html at each.
const ROUTES = [
  [/^\/(?:sign-in)?$/, fleetPage, 'read'],
  [/^\/plans$/, plansPage, 'read'],
  [/^\/plans\/new$/, newPlanPage, 'request'],
  [/^\/plans\/([\da-f-]{36})(\/run)?$/i, planPage, 'read'],
  [/^\/policies$/, policiesPage, 'read'],
  [/^\/new-policy$/, policyFormPage, 'administer'],
  [/^\/policies\/([^/]+)$/, policyPage, 'read'],
  [/^\/policies\/([^/]+)\/edit$/, policyFormPage, 'administer'],
  [/^\/audit$/, auditPage, 'read'],
];

const main = document.querySelector('main');
let visit = new AbortController();

/** A page is an async function of an AbortSignal, which fires when it is left, and of the parts of its address. */
async function draw(signal, signInProblem) {
  if (session.token && !session.caller) {
    session.caller = await api('/me', { signal }).catch(error => {
      if (error.status !== 401) throw error;
      session.end();
      signInProblem = 'That token is wrong, has expired or was revoked.';
    });
  }
  showShell();
  if (!session.caller) return signInPage(signal, signInProblem);

  const path = location.pathname.replace(/(.)\/$/, '$1');
  const [pattern, page, permission] = ROUTES.find(([address]) => address.test(path)) ?? [];
  if (!page) return deadEnd('No such page', 'Check the address.', link('/', 'Go to the fleet'));
  if (!session.can(permission)) return deadEnd('Your role does not allow this', `Ask an administrator for a role with the ${permission} permission.`);
  return page(signal, ...path.match(pattern).slice(1));
}

const deadEnd = (title, text, action) => h('section.card', empty(h('h1', title), text, action));

async function show(signInProblem) {
  visit.abort();
  const { signal } = visit = new AbortController();
  document.querySelector('dialog')?.close();
  fill(main, loading('Loading'));
  const content = await draw(signal, signInProblem).catch(error => error.status === 404
    ? deadEnd('Not found', error.message, link('/', 'Go to the fleet'))
    : deadEnd('This page could not be loaded', error.message, button('Try again', reload)));
  if (signal.aborted) return;

  fill(main, content);
  const heading = main.querySelector('h1').textContent;
  document.title = heading.includes('Restow') ? heading : `${heading} · Restow`;
  (main.querySelector('[autofocus]') ?? main).focus({ preventScroll: true });
  scrollTo(0, 0);
}

followLinks();
addEventListener('popstate', () => resumeSession().then(show));
addEventListener('sessionended', () => show('Your session has ended. Sign in again to go on.'));
try {
  const token = await returnFromProvider();
  if (token) session.begin(token);
  await resumeSession();
  show();
} catch (error) {
  show(error.message);
}
