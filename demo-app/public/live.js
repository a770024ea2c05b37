const RETRY_MS = 2000;
const badge = document.querySelector('#live');

async function refreshList() {
  const response = await fetch('/');
  const list = new DOMParser().parseFromString(await response.text(), 'text/html').querySelector('#pastes');
  if (list) document.querySelector('#pastes').replaceWith(list);
}

function connect(isRetry) {
  const socket = new WebSocket(`${location.origin.replace('http', 'ws')}/live`);
  socket.onmessage = refreshList;
  socket.onopen = () => {
    badge.hidden = false;
    if (isRetry) refreshList();
  };
  socket.onclose = () => {
    badge.hidden = true;
    setTimeout(connect, RETRY_MS, true);
  };
}

connect(false);
