// @ts-check
// The list of all UEs, for a network that has more than its picture can hold.
import { VirtualList, counted, el, setText } from "../../ladder/assets/dom.js";
import { stateOf } from "./words.js";

/** @typedef {{kind: "ue" | "visitor", name: string, state: string, place: string, address: string, imsi: string}} Entry */

export class Roster {
	/**
	 * Entries keep their identity from one status to the next, as the list knows its rows by it.
	 * @type {Map<string, Entry>}
	 */
	#entries = new Map();
	#search = el("input", { type: "search", placeholder: "Name, IMSI, cell, state or address", "aria-label": "Find UEs" });
	#count = el("span", { class: "dim" });
	#list;

	/** @param {(choice: import("./topology.js").Choice) => void} choose */
	constructor(choose) {
		this.#list = new VirtualList("UEs", 26, (/** @type {Entry} */ e) => el("div", { class: "entry" },
			el("b", {}, e.name), el("span", { class: "state", "data-state": e.state }, e.state), el("span", {}, e.place), el("span", {}, e.address)), choose);
		this.element = el("div", {}, el("div", { class: "controls" }, this.#search, this.#count), this.#list.element);
		this.#search.addEventListener("input", () => this.#filter());
	}

	/** @param {import("./api.js").Status} status */
	update({ ues, visitors = [] }) {
		const before = this.#entries;
		this.#entries = new Map();
		for (const u of [...ues, ...visitors]) {
			const own = "on" in u;
			const address = u.sessions[0]?.ipv4 ?? u.sessions[0]?.ipv6 ?? "";
			/** @type {Entry} */
			const now = { kind: own ? "ue" : "visitor", name: u.name, state: stateOf(u), place: own ? u.cell ?? "no cell" : "outside", address, imsi: u.imsi };
			const entry = Object.assign(before.get(u.name) ?? now, now);
			this.#entries.set(u.name, entry);
			this.#list.redraw(entry);
		}
		this.#filter();
	}

	/** @param {string} text */
	find(text) {
		this.#search.value = text;
		this.#filter();
		this.#search.focus();
	}

	#filter() {
		const words = this.#search.value.toLowerCase().split(/\s+/);
		const found = [...this.#entries.values()].filter((e) => {
			const text = `${e.name} ${e.imsi} ${e.place} ${e.state} ${e.address}`.toLowerCase();
			return words.every((word) => text.includes(word));
		});
		setText(this.#count, counted(found.length, "UE"));
		this.#list.show(found, false);
	}
}
