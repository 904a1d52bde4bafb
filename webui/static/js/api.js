// Calls to the site, signed in by the session's cookie.

const ATTEMPTS = 3;
const PATIENCE_MS = 20_000;

/** A refusal. `status` is 0 if no answer came, so the request may or may not have counted. */
export class ApiError extends Error {
  constructor(status, body) {
    super(body.message ?? `The site answered with error ${status}.`);
    this.status = status;
    this.body = body;
    this.problems = body.problems?.length ? body.problems : [{ place: "", cause: this.message }];
  }
}

async function attempt(url, options, patience) {
  let response;
  let text;
  try {
    response = await fetch(url, { ...options, signal: AbortSignal.timeout(patience) });
    text = await response.text();
  } catch {
    throw new ApiError(0, { message: "The site could not be reached." });
  }
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const body = isJson && text ? JSON.parse(text) : {};
  if (response.status === 401 || response.redirected) {
    throw new ApiError(401, { message: "You are signed out. Sign in again in another tab." });
  }
  if (!response.ok) throw new ApiError(response.status, body);
  return body;
}

/** `body` is JSON or a FormData. A bid may `retry`: the site counts the same one once. */
async function request(method, url, body, { retry = false, patience = PATIENCE_MS } = {}) {
  const headers = {
    Accept: "application/json",
    "X-CSRFToken": document.querySelector('meta[name="csrf-token"]').content,
  };
  if (body !== undefined && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  for (let tries = 1; ; tries += 1) {
    try {
      return await attempt(url, { method, headers, body }, patience);
    } catch (error) {
      const unanswered = [0, 502, 504].includes(error.status);
      if (!retry || !unanswered || tries === ATTEMPTS) throw error;
      await new Promise((resume) => setTimeout(resume, 500 * tries));
    }
  }
}

export const get = (url) => request("GET", url);
export const post = (url, body, options) => request("POST", url, body, options);
export const put = (url, body) => request("PUT", url, body);
