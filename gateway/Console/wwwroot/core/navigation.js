export function go(url) {
  history.pushState(null, '', url);
  reload();
}

/** Draws the page of the current address anew. */
export function reload() {
  dispatchEvent(new PopStateEvent('popstate'));
}

export function followLinks() {
  document.addEventListener('click', event => {
    const link = event.target.closest('a[href^="/"]');
    if (!link || event.button !== 0 || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(link.href);
  });
}
