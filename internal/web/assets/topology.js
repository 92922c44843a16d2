// @ts-check
// The core, the base stations with their cells, and each UE on its cell.
import { button, el, fill } from "../../ladder/assets/dom.js";
import { cellStateOf, ratNames, stateOf } from "./words.js";

/**
 * @typedef {import("./api.js").Status} Status
 * @typedef {{kind: "ue" | "visitor" | "cell" | "function" | "peer", name: string}} Choice
 * @typedef {{from: string, to: string, kind: "signalling" | "user" | "inner" | "down", label?: string}} Link by the keys of nodes
 */

export const chipsPerCell = 5;
/** More labels than this would cover each other. */
const mostLabelled = 4;

/** @type {Record<string, {title: string, core: string, control: string}>} */
const stationKinds = {
	nr: { title: "gNB", core: "amf", control: "N2" },
	eutra: { title: "eNB", core: "mme", control: "S1" },
	wlan: { title: "N3IWF", core: "amf", control: "N2" },
};
const coreLinks = ["hss amf", "hss mme", "smf amf", "smf mme", "smf upf", "ims smf", "ims upf"];

/** @param {Choice} choice */
const keyOf = ({ kind, name }) => `${kind}:${name}`;

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
export function svg(tag, attributes, ...children) {
	return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export class Topology {
	element = el("div", { class: "map" });
	#lines = svg("svg", { "aria-hidden": "true" });
	/** @type {Link[]} */
	#links = [];
	#shownLinks = "";
	#chosen = "";
	#body = el("div");

	/** @param {(choice: Choice) => void} choose @param {(cell: string) => void} listUEs */
	constructor(choose, listUEs) {
		this.choose = choose;
		this.listUEs = listUEs;
		this.element.append(this.#lines, this.#body);
		new ResizeObserver(() => this.#drawLinks()).observe(this.element);
	}

	/**
	 * Leaves an equal picture alone, and otherwise keeps the focus.
	 * @param {Status} status
	 * @param {Choice | undefined} chosen
	 */
	update(status, chosen) {
		this.#links = [];
		this.#chosen = chosen ? keyOf(chosen) : "";
		const body = el("div", {}, this.#core(status), this.#access(status), this.#trays(status));
		const links = JSON.stringify(this.#links);
		if (body.isEqualNode(this.#body) && links === this.#shownLinks) return;
		const focused = this.#body.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
		this.#body.replaceWith(body);
		this.#body = body;
		this.#shownLinks = links;
		if (focused) this.#find(focused)?.focus({ preventScroll: true });
		this.#drawLinks();
	}

	/** @param {string} key @returns {HTMLElement | null} */
	#find(key) {
		return this.#body.querySelector(`[data-key="${CSS.escape(key)}"]`);
	}

	/** @param {Choice} choice @param {string} style @param {string} state in words @param {...(Node | string)} content */
	#node(choice, style, state, ...content) {
		const key = keyOf(choice);
		const node = button("", () => this.choose(choice), { class: style, "data-key": key, "data-state": state, "aria-pressed": String(key === this.#chosen) });
		return fill(node, { title: [choice.name, state].filter(Boolean).join(": ") }, [...content, state && el("span", { class: "unseen" }, `, ${state}`)]);
	}

	/** @param {string} name @param {import("./api.js").Peer[]} associations */
	#peer(name, associations) {
		for (const { node, joined } of associations) this.#links.push({ from: `function:${node}`, to: `peer:${name}`, kind: joined ? "signalling" : "down" });
		return this.#node({ kind: "peer", name }, "node outside", associations.some((p) => p.joined) ? "joined" : "not joined", associations[0].name || name);
	}

	/** @param {Status} status */
	#peers(status) {
		return [...Map.groupBy(status.peers ?? [], (p) => p.peer)].map(([name, associations]) => this.#peer(name, associations));
	}

	/** @param {Status} status */
	#core(status) {
		if (!status.traffic) return el("div", { class: "tier", role: "group", "aria-label": "The core, in other processes" }, ...this.#peers(status));
		for (const pair of coreLinks) {
			const [from, to] = pair.split(" ").map((name) => `function:${name}`);
			this.#links.push({ from, to, kind: "inner" });
		}
		this.#links.push({ from: "function:amf", to: "function:mme", kind: "signalling", label: "N26" });
		const hasIMS = status.held.calls > 0 || status.ues.some((u) => u.ims) || status.visitors?.some((v) => v.sessions.some((s) => s.network === "ims"));
		return el("div", { class: "core", role: "group", "aria-label": "The core" }, ...["hss", "smf", "ims", "amf", "mme", "upf"].map((name) =>
			name === "ims" && !hasIMS ? el("span") : this.#node({ kind: "function", name }, "node", "", name.toUpperCase())));
	}

	/** @param {Status} status */
	#access(status) {
		const camped = Map.groupBy(status.ues, (u) => u.cell);
		const onWiFi = Map.groupBy(status.ues.filter((u) => u.wlan?.cell && u.wlan.cell !== u.cell), (u) => u.wlan?.cell);
		// Those of the AMF stand on its side, so that N2 and S1 do not cross.
		const inOrder = [...status.cells].sort((a, b) => Number(a.rat === "eutra") - Number(b.rat === "eutra"));
		const stations = [...Map.groupBy(inOrder, (c) => c.station ?? "")];
		return el("div", { class: "tier access", role: "group", "aria-label": "Base stations" }, ...stations.map(([name, cells]) => {
			const { title, core, control } = stationKinds[cells[0].rat];
			const from = `function:${name}`;
			if (status.traffic) {
				this.#links.push({ from, to: "function:upf", kind: "user" },
					{ from, to: `function:${core}`, kind: "signalling", label: stations.length > mostLabelled ? undefined : control });
			}
			return el("div", { class: "station" },
				name ? this.#node({ kind: "function", name }, "node", "", name, el("small", {}, ` ${title}`)) : el("span", { class: "dim" }, "No core"),
				...cells.map((cell) => this.#cell(cell, [...(camped.get(cell.name) ?? []), ...(onWiFi.get(cell.name) ?? [])])));
		}), ...(status.traffic ? this.#peers(status) : []));
	}

	/** @param {import("./api.js").Cell} cell @param {import("./api.js").UE[]} ues */
	#cell(cell, ues) {
		const state = cellStateOf(cell);
		const bars = el("span", { class: "bars", "aria-hidden": "true" },
			...[-120, -110, -100, -90].map((least) => el("i", { class: cell.on && cell.level_dbm >= least && "lit" })));
		return el("div", { class: "cell", "data-rat": cell.rat, "data-state": state, role: "group", "aria-label": `Cell ${cell.name}` },
			this.#node({ kind: "cell", name: cell.name }, "head", "", bars, el("b", {}, cell.name),
				el("small", {}, ` ${ratNames[cell.rat]} · ${state === "on" ? `${cell.level_dbm} dBm` : state}`)),
			this.#chips("ue", ues, cell.name));
	}

	/** @param {"ue" | "visitor"} kind @param {(import("./api.js").UE | import("./api.js").Visitor)[]} ues @param {string} place */
	#chips(kind, ues, place) {
		const shown = ues.slice(0, chipsPerCell);
		const chosen = ues.find((u) => keyOf({ kind, name: u.name }) === this.#chosen);
		if (chosen && !shown.includes(chosen)) shown[chipsPerCell - 1] = chosen;
		const more = ues.length - shown.length;
		return el("div", { class: "chips" }, ...shown.map((u) => this.#node({ kind, name: u.name }, "chip", stateOf(u), u.name)),
			more > 0 && button(`${more.toLocaleString("en")} more`, () => this.listUEs(place), { class: "more", "data-key": `more:${place}` }));
	}

	/** @param {Status} status */
	#trays({ ues, visitors = [] }) {
		const adrift = ues.filter((u) => !u.cell && !u.wlan?.cell);
		/** @param {string} title @param {Node} chips */
		const tray = (title, chips) => el("div", { class: "tray", role: "group", "aria-label": title }, el("small", {}, title), chips);
		return el("div", {}, adrift.length > 0 && tray("On no cell", this.#chips("ue", adrift, "no cell")),
			visitors.length > 0 && tray("UEs of other processes", this.#chips("visitor", visitors, "outside")));
	}

	#drawLinks() {
		const origin = this.element.getBoundingClientRect();
		/** @param {string} key */
		const centre = (key) => {
			const box = this.#find(key)?.getBoundingClientRect();
			return box && { x: box.x + box.width / 2 - origin.x, y: box.y + box.height / 2 - origin.y };
		};
		const lines = [], labels = [];
		for (const { from, to, kind, label } of this.#links) {
			const a = centre(from), b = centre(to);
			if (!a || !b) continue;
			lines.push(svg("line", { class: kind, x1: a.x, y1: a.y, x2: b.x, y2: b.y }));
			if (label) labels.push(svg("text", { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }, label));
		}
		this.#lines.replaceChildren(...lines, ...labels);
	}
}
