// The token lives in the tab's sessionStorage and goes out as a header. With no cookie, no other site can make a request in the user's name.

const KEY = 'restow.token';
const SIBLING_PATIENCE = 200;
const tabs = new BroadcastChannel('restow.session');

export const session = {
  /** The answer of /me, once signed in. */
  caller: null,
  get token() { return sessionStorage.getItem(KEY); },
  can: permission => session.caller?.permissions.includes(permission) ?? false,
  begin(token) {
    sessionStorage.setItem(KEY, token);
    session.caller = null;
  },
  end() {
    sessionStorage.removeItem(KEY);
    session.caller = null;
  },
};

export function signOut() {
  tabs.postMessage({ signedOut: true });
  leave();
}

function leave() {
  session.end();
  location.assign('/');
}

tabs.addEventListener('message', ({ data }) => {
  if (data.signedOut) leave();
  else if (data.asking && session.caller) tabs.postMessage({ token: session.token });
});

/** Takes the token from a link such as the demo prints, or else from another open tab. */
export async function resumeSession() {
  const linked = new URLSearchParams(location.hash.slice(1)).get('token');
  if (linked) {
    history.replaceState(null, '', location.pathname + location.search);

    // Elsewhere, a mailed link could sign its reader in under someone else's name.
    if (['127.0.0.1', 'localhost', '[::1]'].includes(location.hostname)) session.begin(linked);
  }
  if (session.token) return;

  const token = await new Promise(resolve => {
    tabs.addEventListener('message', ({ data }) => data.token && resolve(data.token));
    tabs.postMessage({ asking: true });
    setTimeout(resolve, SIBLING_PATIENCE);
  });
  if (token) session.begin(token);
}
