// @ts-check
// A message sequence chart with filters, for the live page and for the report.
import { VirtualList, button, counted, el, setText } from "./dom.js";
import { Lanes } from "./lanes.js";
import { drawMessage } from "./message.js";

/**
 * @typedef {import("./lanes.js").Row} Row
 * @typedef {{at_ns: number, label: string, verdict?: string}} Mark a line across all lanes
 * @typedef {{rows: Row[], marks: Mark[]}} Chart
 * @typedef {Row | Mark} Line
 * @typedef {object} Source what a live ladder asks of its network
 * @property {(row: Row) => Promise<import("./message.js").Decoded>} decode
 * @property {(layer: string, shown: boolean) => void} onLayer
 */

const lineHeight = 30;
/** A live ladder forgets its oldest tenth at this length, which is above what the network keeps. */
const mostLines = 150_000;

const layers = [
	{ name: "radio", text: "RRC", title: "RRC" },
	{ name: "nas", text: "NAS", title: "NAS, in clear" },
	{ name: "wire", text: "Network", title: "NGAP, S1AP, GTPv2-C, SIP and IKE" },
	{ name: "typed", text: "Core", title: "Messages within the core, which have no wire form" },
	{ name: "data", text: "Data", title: "User packets" },
	{ name: "aside", text: "Timers", title: "Timers and changes of state" },
];

/** @param {Line} line @returns {line is Row} */
const isRow = (line) => "node" in line;
/** @param {Line} line */
const timeOf = (line) => (line.at_ns / 1e9).toFixed(3);
/** @param {Row} row */
const routeOf = (row) => [row.node, row.to && `to ${row.to}`, row.interface && `on ${row.interface}`,
	row.ue && row.ue !== row.node && row.ue !== row.to && `for ${row.ue}`].filter(Boolean).join(" ");

export class Ladder {
	/** @type {Line[]} */
	#all = [];
	/** @type {Line[]} */
	#shown = [];
	#lanes = new Lanes();
	#hidden = new Set(["aside"]);
	#outline = true;
	#following = false;
	/** @type {Line | undefined} */
	#opened;
	#source;

	#search = el("input", { type: "search", placeholder: "Filter", "aria-label": "Filter by words", spellcheck: "false" });
	#ue = el("input", { type: "search", class: "ue", placeholder: "UE", "aria-label": "Only the UE of this name", spellcheck: "false" });
	#count = el("span", { class: "count dim" });
	#names = el("div", { class: "names", "aria-hidden": "true" });
	#empty = el("p", { class: "empty dim" });
	#latest = button("Jump to latest", () => this.#follow(), { class: "latest primary", hidden: true });
	#message = el("section", { class: "message", "aria-label": "Decoded message", tabindex: 0, hidden: true });
	#list = new VirtualList("Messages", lineHeight, (/** @type {Line} */ line) => this.#draw(line), (line, opened) => {
		if (opened || this.#opened) this.#open(line);
	});

	/** @param {Source} [source] makes it live: it follows new rows until the reader scrolls back or opens one */
	constructor(source) {
		this.#source = source;
		this.#following = !!source;
		const toggles = layers.map(({ name, text, title }) => this.#toggle(text, title, name, !this.#hidden.has(name), (on) => {
			if (on) this.#hidden.delete(name);
			else this.#hidden.add(name);
			source?.onLayer(name, on);
		}));
		const all = this.#toggle("Verbose", "Also NAS transport, all of the core's messages and all user packets", "all", false, (on) => {
			this.#outline = !on;
		});
		this.element = el("div", { class: "ladder" },
			el("div", { class: "filters", role: "group", "aria-label": "Filters" }, this.#search, this.#ue, ...toggles, all, this.#count),
			el("div", { class: "panes" }, el("div", { class: "chart" }, this.#names, this.#list.element, this.#empty, this.#latest), this.#message));
		for (const input of [this.#search, this.#ue]) input.addEventListener("input", () => this.#refilter());
		this.element.addEventListener("keydown", (e) => e.key === "Escape" && this.#opened && this.#close());
		this.#watchScrolling();
		this.#refilter();
	}

	/**
	 * Replaces what is shown with a whole chart, from its first mark.
	 * @param {Chart} chart
	 */
	load({ rows, marks }) {
		this.#all = [...marks, ...rows].sort((a, b) => a.at_ns - b.at_ns); // stable, so a mark stays above its events
		this.#opened = undefined;
		this.#message.hidden = true;
		this.#refilter();
		if (!this.#source) this.#list.element.scrollTop = lineHeight * this.#shown.findIndex((line) => !isRow(line));
	}

	/** @param {Line[]} lines */
	append(lines) {
		for (const line of lines) this.#all.push(line);
		if (this.#all.length <= mostLines) return this.#admit(lines, false);
		this.#all = this.#all.slice(-mostLines * 0.9);
		this.#refilter();
	}

	/** @param {string} name of a UE, or "" for all */
	onlyUE(name) {
		this.#ue.value = name;
		this.#refilter();
	}

	/** @param {string} text @param {string} title @param {string} name @param {boolean} on @param {(on: boolean) => void} set */
	#toggle(text, title, name, on, set) {
		const b = button(text, () => {
			b.setAttribute("aria-pressed", String((on = !on)));
			set(on);
			this.#refilter();
		}, { class: `toggle ${name}`, title, "aria-pressed": String(on) });
		return b;
	}

	#watchScrolling() {
		const view = this.#list.element;
		let top = 0;
		view.addEventListener("scroll", () => {
			// Rows that arrive also move the end away, but only the reader moves upwards.
			if (this.#list.atEnd) this.#following = !!this.#source && !this.#opened;
			else if (view.scrollTop < top) this.#following = false;
			top = view.scrollTop;
			this.#offerLatest();
		});
		new ResizeObserver(() => this.#following && this.#list.reveal(this.#shown.length - 1)).observe(view);
	}

	#offerLatest() {
		this.#latest.hidden = !this.#source || this.#following || this.#list.atEnd;
	}

	#follow() {
		this.#close();
		this.#following = true;
		this.#list.reveal(this.#shown.length - 1);
		this.#offerLatest();
	}

	/** Filters all anew, and keeps the reader's place in time. */
	#refilter() {
		const place = this.#shown[Math.floor(this.#list.element.scrollTop / lineHeight)]?.at_ns ?? 0;
		this.#shown = [];
		this.#lanes = new Lanes();
		this.#admit(this.#all, true);
		if (!this.#following) this.#list.element.scrollTop = lineHeight * this.#shown.findIndex((line) => line.at_ns >= place);
	}

	/** @param {Line[]} lines @param {boolean} afresh */
	#admit(lines, afresh) {
		const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
		const ue = this.#ue.value.trim();
		for (const line of lines) {
			if (isRow(line)) {
				if (!this.#passes(line, ue, words)) continue;
				this.#lanes.add(line);
			}
			this.#shown.push(line);
		}
		const layout = () => [this.#lanes.ues === 1, ...this.#lanes.names].join("\n");
		const before = layout();
		this.#lanes.arrange();
		if ((afresh ||= before !== layout())) {
			this.element.style.setProperty("--lanes", String(this.#lanes.names.length || 1));
			this.#names.replaceChildren(...this.#lanes.names.map((name) => el("b", { title: name }, el("bdi", {}, name))));
		}
		this.#list.show(this.#shown, afresh);
		if (this.#following) this.#list.reveal(this.#shown.length - 1);
		this.#offerLatest();
		setText(this.#count, `${this.#shown.length.toLocaleString("en")} of ${counted(this.#all.length, "row")}`);
		setText(this.#empty, this.#shown.length ? "" : this.#all.length ? "No row passes the filters." : "No messages yet.");
	}

	/**
	 * Words find even what the outline leaves out.
	 * @param {Row} row
	 * @param {string} ue
	 * @param {string[]} words
	 */
	#passes(row, ue, words) {
		if (this.#hidden.has(row.layer) || (ue && row.ue !== ue)) return false;
		if (words.length === 0) return !(this.#outline && row.minor);
		const text = `${row.label} ${row.node} ${row.to ?? ""} ${row.ue ?? ""} ${row.interface ?? ""} ${row.protocol ?? ""}`.toLowerCase();
		return words.every((word) => text.includes(word));
	}

	/** @param {Line} line */
	#draw(line) {
		const time = el("span", { class: "time" }, timeOf(line));
		if (!isRow(line)) {
			return el("div", { class: "line mark", "data-verdict": line.verdict, title: line.label }, time,
				el("span", { class: "step" }, line.verdict && el("b", {}, line.verdict), line.label));
		}
		const from = this.#lanes.of(line.node);
		const to = line.to ? this.#lanes.of(line.to) : from;
		const last = this.#lanes.names.length - 1;
		const { names, ues } = this.#lanes;
		const whose = ues !== 1 && names[from] !== line.ue && names[to] !== line.ue && line.ue?.replace(/^.{6,}(.{6})$/, "…$1");
		const note = [whose, line.interface].filter(Boolean).join(" · ");
		const shape = el("span", { class: `${from === to ? "note" : from < to ? "arrow right" : "arrow left"} ${from + to > last ? "late" : ""}` },
			el("span", { class: "label" }, line.label, note && el("small", {}, ` ${note}`)));
		shape.style.setProperty("--from", String(Math.min(from, to)));
		shape.style.setProperty("--span", String(Math.abs(from - to)));
		const spoken = `${line.label}, ${routeOf(line)}`;
		return el("div", { class: `line ${line.layer}`, title: spoken, "aria-label": `${spoken}, at ${timeOf(line)} s` },
			time, el("span", { class: "track" }, shape));
	}

	/** @param {Line} line */
	async #open(line) {
		this.#opened = line;
		this.#following = false;
		const body = el("div", { "aria-live": "polite" });
		this.#message.replaceChildren(
			el("header", {}, el("h3", { class: isRow(line) && line.layer }, line.label), button("Close", () => this.#close())),
			el("p", { class: "dim" }, `${timeOf(line)} s`, isRow(line) && `, ${routeOf(line)}`), body);
		this.#message.hidden = false;
		if (!isRow(line)) return;
		if (line.layer === "typed") body.append(el("p", { class: "dim" }, "This message stays within the process and has no wire form."));
		if (!line.protocol) return;
		const decoded = line.decoded ?? await this.#source?.decode(line).catch((/** @type {Error} */ e) => ({ problem: e.message }));
		body.append(...drawMessage(decoded ?? {}));
	}

	#close() {
		this.#opened = undefined;
		this.#following = !!this.#source && this.#list.atEnd;
		this.#message.hidden = true;
		this.#list.element.focus({ preventScroll: true });
	}
}
