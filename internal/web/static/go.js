// Runs a Go module in a worker, so that its work never holds up the page.
import { Failure } from "./board.js";

/**
 * Calls one of the module's functions. Bytes go in and out as base64.
 * @typedef {(name: string, args?: unknown[], progress?: (done: number, total: number) => void) => Promise<any>} GoCall
 */

/**
 * Starts a module. A call made while it loads waits; if it cannot load, every call
 * fails with the rule "module".
 * @param {"booth" | "checker"} module
 * @returns {GoCall}
 */
export function startGo(module) {
  const worker = new Worker(`/static/worker.js?module=${module}`);
  /** @type {Promise<never>} */
  const broken = new Promise((_, reject) => {
    worker.onerror = () => reject(new Failure("the page's program did not load; reload the page, or try a newer browser", "module"));
  });
  broken.catch(() => {}); // each call reports it
  return (name, args = [], progress) => {
    const { port1, port2 } = new MessageChannel();
    const answered = new Promise((resolve, reject) => {
      port1.onmessage = ({ data }) => {
        if (data.progress) return progress?.(data.progress[0], data.progress[1]);
        port1.close();
        if (data.error) reject(new Failure(data.error, data.rule));
        else resolve(data.value);
      };
    });
    worker.postMessage({ name, args }, [port2]);
    return Promise.race([answered, broken]);
  };
}
