/** Lets timers, requests and the screen have their turn. It is a message, since a timer would be slow, and a test may have faked it. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof MessageChannel === "undefined") return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => (port1.close(), resolve());
    port2.postMessage(0);
  });
}
