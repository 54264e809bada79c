// The authorization code flow with PKCE (RFC 7636), as a public client.

const KEY = 'restow.oidc';
const REDIRECT = `${location.origin}/sign-in`;

const base64Url = bytes => btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
const random = () => base64Url(crypto.getRandomValues(new Uint8Array(32)));

export async function leaveForProvider(oidc) {
  if (!crypto.subtle) throw new Error('Single sign-on needs the console to be served over HTTPS.');
  const attempt = { state: random(), verifier: random(), oidc, returnTo: location.href };
  sessionStorage.setItem(KEY, JSON.stringify(attempt));

  const url = new URL(oidc.authorizationEndpoint);
  const parameters = {
    response_type: 'code',
    client_id: oidc.clientId,
    redirect_uri: REDIRECT,
    scope: oidc.scopes,
    audience: oidc.audience,
    state: attempt.state,
    code_challenge: base64Url(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(attempt.verifier))),
    code_challenge_method: 'S256',
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  location.assign(url);
}

/** The access token, if this page is the provider's answer. The address goes back to where the sign-in began. */
export async function returnFromProvider() {
  const answer = new URLSearchParams(location.search);
  if (location.pathname !== '/sign-in' || !(answer.has('code') || answer.has('error'))) return null;

  const attempt = JSON.parse(sessionStorage.getItem(KEY));
  sessionStorage.removeItem(KEY);
  history.replaceState(null, '', attempt?.returnTo ?? '/');
  if (!attempt || attempt.state !== answer.get('state')) throw new Error('That sign-in did not begin in this tab. Sign in again.');
  if (answer.has('error')) throw refusal(Object.fromEntries(answer));

  const body = new URLSearchParams({
    grant_type: 'authorization_code',
    code: answer.get('code'),
    client_id: attempt.oidc.clientId,
    redirect_uri: REDIRECT,
    code_verifier: attempt.verifier,
  });
  const tokens = await fetch(attempt.oidc.tokenEndpoint, { method: 'POST', body }).then(response => response.json()).catch(() => {
    throw new Error(`The identity provider did not answer. Check that it allows ${location.origin} as a web origin.`);
  });
  if (!tokens.access_token) throw refusal(tokens);
  return tokens.access_token;
}

const refusal = answer => new Error(`The identity provider refused: ${answer.error_description ?? answer.error ?? 'it sent no access token'}`);
