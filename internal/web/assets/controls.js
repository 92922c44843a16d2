// @ts-check
// Buttons that do what the verbs of ctl do, and the line that says how each ended.
import { button, el, printable, setText } from "../../ladder/assets/dom.js";
import { byId, post } from "./api.js";

let fading = 0;

/**
 * A failure stays until the next notice or a click.
 * @param {string} text
 * @param {"busy" | "done" | "failed"} outcome
 */
export function notify(text, outcome) {
	const notice = byId("notice");
	notice.textContent = printable(text);
	notice.dataset.outcome = outcome;
	notice.onclick = () => notice.replaceChildren();
	clearTimeout(fading);
	if (outcome === "done") fading = setTimeout(() => notice.replaceChildren(), 5000);
}

/** @param {string} title @param {() => Promise<string | void>} work may say how it ended */
export async function attempt(title, work) {
	notify(`${title}…`, "busy");
	try {
		notify(`${title}: ${(await work()) ?? "done"}`, "done");
	} catch (e) {
		notify(`${title}: ${/** @type {Error} */ (e).message}`, "failed");
	}
}

/** @param {...import("../../ladder/assets/dom.js").Child} children */
export const row = (...children) => el("div", { class: "controls" }, ...children);

/** @param {string} label @param {string} placeholder @param {string} value */
export const field = (label, placeholder, value = "") => el("input", { "aria-label": label, title: label, placeholder, value, spellcheck: "false" });

/**
 * No text counts as zero.
 * @param {string} text
 */
export function wholeNumber(text) {
	if (!/^\s*\d*\s*$/.test(text)) throw new Error(`"${text}" is not a whole number`);
	return Number(text);
}

/** @param {string} label */
export function tick(label) {
	const box = el("input", { type: "checkbox" });
	return { box, label: el("label", {}, box, label) };
}

/**
 * Has Enter in a field press a button.
 * @param {HTMLElement} input
 * @param {HTMLElement} target
 */
export function onEnter(input, target) {
	input.addEventListener("keydown", (e) => e.key === "Enter" && target.click());
	return [input, target];
}

/**
 * The buttons for one resource of the API.
 * @template T the resource
 */
export class Verbs {
	/** @type {((resource: T) => void)[]} */
	#followers = [];
	/** @type {T | undefined} */
	#resource;

	/** @param {string} collection @param {string} name @param {() => void} changed */
	constructor(collection, name, changed) {
		this.name = name;
		this.path = `/${collection}/${encodeURIComponent(name)}`;
		this.changed = changed;
	}

	/** @param {T} resource */
	update(resource) {
		this.#resource = resource;
		for (const follow of this.#followers) follow(resource);
	}

	/** @param {(resource: T) => void} follower */
	follow(follower) {
		this.#followers.push(follower);
	}

	/** @param {string} verb @param {object} [body] */
	async send(verb, body) {
		await post(`${this.path}/${verb}`, body).finally(this.changed);
	}

	/**
	 * A button that does not apply stays in its place and in the tab order, so that the focus is never lost.
	 * @param {string | ((resource: T) => string)} label
	 * @param {(resource: T) => Promise<string | void>} act
	 * @param {(resource: T) => unknown} applies
	 */
	button(label, act, applies = () => true) {
		const b = button("", () => {
			const resource = this.#resource;
			if (resource && applies(resource)) attempt(`${this.name}, ${b.textContent?.toLowerCase()}`, () => act(resource));
		});
		this.follow((resource) => {
			setText(b, typeof label === "string" ? label : label(resource));
			b.setAttribute("aria-disabled", String(!applies(resource)));
		});
		return b;
	}
}
