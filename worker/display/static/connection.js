/** The WebSocket to the display server, opened again whenever it closes or falls silent. */

const SILENCE_MS = 8000; // the server speaks at least every two seconds
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 3000;

export class Connection {
  #socket = null;
  #timer = 0;
  #retry = FIRST_RETRY_MS;
  #region = null;

  constructor({ onMessage, onLoss }) {
    this.onMessage = onMessage;
    this.onLoss = onLoss;
  }

  /** Receive the list of regions and, unless it is null, all about `region`. */
  watch(region) {
    this.#region = region;
    this.#close();
    const url = new URL("live", location.href);
    url.protocol = url.protocol.replace("http", "ws");
    if (region !== null) url.searchParams.set("region", region);
    this.#socket = new WebSocket(url);
    this.#socket.onclose = () => this.#lose();
    this.#socket.onmessage = (event) => {
      this.#retry = FIRST_RETRY_MS;
      this.#after(SILENCE_MS, () => this.#lose());
      this.onMessage(JSON.parse(event.data));
    };
    this.#after(SILENCE_MS, () => this.#lose());
  }

  /** Ask for the next update after a pause. The server sends none before. */
  askAfter(ms) {
    const socket = this.#socket;
    setTimeout(() => socket.readyState === WebSocket.OPEN && socket.send("next"), ms);
  }

  #lose() {
    this.#close();
    this.#after(this.#retry * (0.5 + Math.random()), () => this.watch(this.#region));
    this.#retry = Math.min(2 * this.#retry, LAST_RETRY_MS);
    this.onLoss();
  }

  #close() {
    if (!this.#socket) return;
    this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
  }

  #after(ms, action) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, ms);
  }
}
