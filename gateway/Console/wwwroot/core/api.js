import { session } from './session.js';

class ApiError extends Error {
  /** The status is 0 where nothing answered. */
  constructor(status, problem = {}) {
    super(status === 0 || (status >= 502 && !problem.detail)
      ? 'Restow does not answer. Check that its gateway and planner are running.'
      : problem.detail ?? problem.title ?? `The server answered ${status}.`);
    this.status = status;
    this.fields = problem.errors ?? {};
  }
}

/** The response, if it is a success. A 401 also ends the session. */
export async function send(url, { method = 'GET', body, signal } = {}) {
  const headers = {
    ...(session.token && { Authorization: `Bearer ${session.token}` }),
    ...(body && { 'Content-Type': 'application/json' }),
  };
  const response = await fetch(url, { method, headers, signal, body: JSON.stringify(body) }).catch(error => {
    throw signal?.aborted ? error : new ApiError(0);
  });
  if (response.ok) return response;

  if (response.status === 401 && session.caller) {
    session.end();
    dispatchEvent(new Event('sessionended'));
  }
  throw new ApiError(response.status, await response.json().catch(() => ({})));
}

export async function api(path, options) {
  const response = await send(`/api/v1${path}`, options);
  return response.status === 204 ? null : response.json();
}

export const post = (path, body = {}, signal) => api(path, { method: 'POST', body, signal });

/** "?a=1", without the empty values. */
export function query(values) {
  const text = new URLSearchParams(Object.entries(values).filter(([, value]) => value != null && value !== '')).toString();
  return text && `?${text}`;
}
