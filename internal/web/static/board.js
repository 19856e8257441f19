// Calls the board's API.

/** A refusal by the board or by the Go code, or a failure to get an answer. */
export class Failure extends Error {
  /**
   * @param {string} message
   * @param {string} [rule] the rule of the election that was broken
   * @param {number} [status] the HTTP status; 0 if no answer came
   */
  constructor(message, rule = "", status = 0) {
    super(message);
    this.rule = rule;
    this.status = status;
  }

  /** Whether the board has said, finally, that it did not do what was asked. */
  get refused() {
    return this.status >= 400 && this.status < 500 && this.status !== 408 && this.status !== 429;
  }
}

/** The reference of the election whose page this is. */
export const reference = location.pathname.split("/")[2];

/** @param {string} path under this page's election */
export const address = (path) => `/api/v1/elections/${reference}${path}`;

/**
 * Calls a route of this page's election: with POST if there is a body.
 * @param {string} path
 * @param {{body?: object, pass?: string}} [options]
 * @returns {Promise<any>}
 * @throws {Failure}
 */
export async function board(path, { body, pass } = {}) {
  let response, answer;
  try {
    response = await fetch(address(path), {
      method: body ? "POST" : "GET",
      headers: { "Content-Type": "application/json", ...(pass && { Authorization: `Bearer ${pass}` }) },
      body: body && JSON.stringify(body),
      credentials: "omit",
      signal: AbortSignal.timeout(60_000),
    });
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new Failure("the server did not answer; check your connection, and try again");
  }
  if (response.ok) return answer;
  throw new Failure(answer?.detail ?? response.statusText, /^urn:narad:rule:(.+)/.exec(answer?.type)?.[1], response.status);
}
