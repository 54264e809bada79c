import { fill, h } from './dom.js';
import { localTime } from './format.js';

const failing = new Map();

/** Says that what is on the screen may be old. */
export const connection = h('div', { role: 'status' });

/**
 * Runs the task now, and then again and again while the page is open and in view; a first failure is the caller's.
 * `interval` gives the milliseconds until the next run. Returns a function that runs it at once.
 */
export async function poll(signal, interval, task) {
  await task();
  let timer;
  let running = Promise.resolve();

  // Runs are chained, so that an old answer never lands on top of a newer one.
  const refresh = () => running = running.then(async () => {
    clearTimeout(timer);
    if (signal.aborted) return;
    if (!document.hidden) await task().then(() => report(task, null), error => signal.aborted || report(task, error));
    timer = setTimeout(refresh, interval());
  });

  timer = setTimeout(refresh, interval());
  document.addEventListener('visibilitychange', refresh, { signal });
  signal.addEventListener('abort', () => report(task, null));
  return refresh;
}

function report(task, error) {
  if (!error) failing.delete(task);
  else if (!failing.has(task)) failing.set(task, `${error.message} This page may be out of date since ${localTime(Date.now()).slice(11)}; it keeps trying.`);
  const [message = ''] = failing.values();
  if (connection.textContent !== message) fill(connection, message && h('p.stopped', message));
}
