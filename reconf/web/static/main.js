// Shows the screen that the address names: `#` for the start, or `#spec=…&tab=…&run=…` for a problem.

import { html } from "../charts/dom.js";
import { listenForFiles } from "./dropping.js";
import { Home } from "./home.js";
import { attempt, empty, failure, fill, icon } from "./parts.js";
import { get, request } from "./server.js";
import { Workspace } from "./workspace.js";

const host = document.getElementById("screen");
let screen = null;

async function route() {
  const address = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (!screen || screen.spec !== address.spec) {
    await screen?.close();
    screen = null;
    let folder;
    try {
      folder = await get("/page/folder");
    } catch (error) {
      return fill(host, error.status === 401 ? signIn() : failure(error, route));
    }
    screen = address.spec ? new Workspace(address.spec, folder) : new Home(folder);
    fill(host, screen.node);
  }
  await screen.show(address);
}

function signIn() {
  const input = html("input", { type: "password", required: "", "aria-label": "Token", autofocus: "" });
  const verdict = html("p", { class: "bad", role: "alert" });
  const onsubmit = async (event) => {
    event.preventDefault();
    const headers = { Authorization: `Bearer ${input.value.trim()}` };
    const accepted = await request("/page/session", { method: "POST", headers }).catch(() => false);
    if (accepted) await route();
    else verdict.textContent = "That is not the token.";
  };
  const form = html("form", { class: "row", onsubmit }, input, html("button", { class: "button primary" }, "Open"));
  return empty(icon("lock"), "This server needs its token", "Whoever started reconf serve has it.", form, verdict);
}

// One change of screen at a time, however fast the address changes.
let routing = attempt(route);
addEventListener("hashchange", () => (routing = routing.then(() => attempt(route))));
listenForFiles((files) => attempt(() => screen?.take(files)));
