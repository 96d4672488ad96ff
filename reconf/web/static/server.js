// Requests to the server. Whatever fails is thrown as a `Refusal`, with errors that can be shown as they are.

export const API = "/api/v1";

export class Refusal extends Error {
  constructor(status, errors) {
    super(errors[0].message);
    Object.assign(this, { status, errors });
  }

  get isConflict() {
    return this.status === 412 || this.status === 428;
  }
}

export async function request(path, options) {
  let response;
  try {
    response = await fetch(path, { cache: "no-store", ...options });
  } catch {
    throw new Refusal(0, [{ message: "the server does not answer", hint: "Is reconf serve still running?" }]);
  }
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(response.status, answer.errors ?? [{ message: `the server answered ${response.status}` }]);
}

export const get = async (path) => (await request(path)).json();

export async function post(path, body = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, options)).json();
}

const fileUrl = (name) => `${API}/files/${name.split("/").map(encodeURIComponent).join("/")}`;
const revisionIn = (response) => response.headers.get("ETag").replace(/^W\/|"/g, "");

/** Gives the new revision. Without the present one, only a new file can be written. */
export async function saveFile(name, body, revision) {
  const headers = revision ? { "If-Match": `"${revision}"` } : {};
  return revisionIn(await request(fileUrl(name), { method: "PUT", headers, body }));
}

/** Null if there is no such file. */
export async function revisionOf(name) {
  try {
    return revisionIn(await request(fileUrl(name)));
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

export const resultUrl = (run, format) => `${API}/runs/${run.id}/result?format=${format}`;
export const besideSpec = (spec, name) => spec.replace(/[^/]*$/, () => name);
export const baseName = (path) => path.split("/").at(-1);
