// @ts-check
// The card for whatever is selected: its facts, which follow the status, and its controls, which stay.
import { button, el, printable, setText } from "../../ladder/assets/dom.js";
import { Verbs, attempt, field, row, wholeNumber } from "./controls.js";
import { ueControls, ueFacts, visitorControls, visitorFacts } from "./ue.js";
import { cellStateOf, ratNames, stateOf } from "./words.js";

/**
 * @typedef {import("./api.js").Status} Status
 * @typedef {import("./api.js").Cell} Cell
 * @typedef {import("./topology.js").Choice} Choice
 * @typedef {[name: string, value: string | false | undefined]} Fact left out if it has no value
 * @typedef {{changed: () => void, pinged: (ms: number | undefined) => void, trace: (ue: string) => void}} Hooks
 * @typedef {{controls: Node[], look: (status: Status) => {state: string, facts: Fact[]}}} View
 */

/**
 * What each function of the core is, and which of Status.held it holds.
 * @type {Record<string, [string, ...string[]]>}
 */
const roles = {
	amf: ["Access and mobility in 5GS"],
	mme: ["Access and mobility in EPS"],
	smf: ["SMF, SGW-C and PGW-C", "sessions"],
	upf: ["UPF, SGW-U and PGW-U", "core_tunnels"],
	hss: ["HSS, UDM and AUSF"],
	ims: ["Voice calls", "calls"],
};

/** @param {Cell} c @returns {Fact[]} */
function cellFacts(c) {
	return [["Radio", ratNames[c.rat]], ["Station", c.station], ["PLMN", c.plmn], ["TAC", String(c.tac)],
		["EAB", c.eab && `classes ${c.eab.classes.join(", ")}, category ${c.eab.category}`]];
}

/** @param {Verbs<Cell>} verbs */
function eabControls(verbs) {
	const classes = field("Access classes to bar; by default all ten", "Classes");
	const category = el("select", { "aria-label": "EAB category" }, ...["a", "b", "c"].map((c) => el("option", {}, c)));
	const set = () => verbs.send("eab", { classes: classes.value.match(/[^\s,]+/g)?.map(wholeNumber), category: category.value });
	const all = row(classes, category, verbs.button("Set EAB", set), verbs.button("Lift EAB", () => verbs.send("eab", { classes: [] }), (c) => c.eab));
	verbs.follow((c) => (all.hidden = c.rat !== "eutra"));
	return all;
}

/** @param {Verbs<Cell>} verbs */
function cellControls(verbs) {
	const level = el("input", { type: "range", min: -140, max: -40, "aria-label": "Level in dBm" });
	const shown = el("span", { class: "level" });
	const show = () => setText(shown, `${level.value} dBm`);
	let held = false; // the reader has moved it, and the network has yet to follow
	level.addEventListener("input", () => {
		held = true;
		show();
	});
	level.addEventListener("blur", () => (held = false));
	level.addEventListener("change", () => attempt(`${verbs.name}, ${level.value} dBm`, () => verbs.send("level", { level_dbm: level.valueAsNumber })));
	verbs.follow((c) => {
		if ((held &&= level.valueAsNumber !== c.level_dbm)) return;
		level.valueAsNumber = c.level_dbm;
		setText(shown, `${c.level_dbm} dBm`);
	});
	return [
		row(verbs.button((c) => (c.barred ? "Unbar" : "Bar"), (c) => verbs.send(c.barred ? "unbar" : "bar"), (c) => c.rat !== "wlan"),
			verbs.button((c) => (c.on ? "Switch off" : "Switch on"), (c) => verbs.send(c.on ? "off" : "on"))),
		row(el("span", {}, "Level"), level, shown),
		el("p", { class: "dim" }, "Below -120 dBm, UEs lose the cell."),
		eabControls(verbs),
	];
}

/**
 * @template {{name: string}} T
 * @param {Verbs<T>} verbs
 * @param {Node[]} controls
 * @param {(status: Status) => T[] | undefined} all
 * @param {(resource: T) => string} state
 * @param {(resource: T) => Fact[]} facts
 * @returns {View}
 */
function resourceView(verbs, controls, all, state, facts) {
	return {
		controls,
		look(status) {
			const resource = all(status)?.find((r) => r.name === verbs.name);
			if (!resource) return { state: "gone", facts: [] };
			verbs.update(resource);
			return { state: state(resource), facts: facts(resource) };
		},
	};
}

/** @param {import("./api.js").Peer} p */
const standing = (p) => (p.joined ? "joined" : p.problem ?? "not joined");

/** @type {Record<Choice["kind"], (name: string, hooks: Hooks) => View>} */
const views = {
	ue(name, hooks) {
		/** @type {Verbs<import("./api.js").UE>} */
		const verbs = new Verbs("ues", name, hooks.changed);
		return resourceView(verbs, ueControls(verbs, hooks), (s) => s.ues, stateOf, ueFacts);
	},
	visitor(name, hooks) {
		/** @type {Verbs<import("./api.js").Visitor>} */
		const verbs = new Verbs("visitors", name, hooks.changed);
		return resourceView(verbs, visitorControls(verbs, hooks), (s) => s.visitors, stateOf, visitorFacts);
	},
	cell(name, hooks) {
		/** @type {Verbs<Cell>} */
		const verbs = new Verbs("cells", name, hooks.changed);
		return resourceView(verbs, cellControls(verbs), (s) => s.cells, cellStateOf, cellFacts);
	},
	function(name, hooks) {
		/** @type {Verbs<Status>} */
		const verbs = new Verbs("functions", name, hooks.changed);
		const inCore = Object.hasOwn(roles, name);
		const [role, ...held] = inCore ? roles[name] : ["Base station"];
		return {
			controls: !inCore || name === "amf" || name === "mme" ? [row(verbs.button("Restart", () => verbs.send("restart")))] : [],
			look(status) {
				verbs.update(status);
				return { state: "", facts: [
					["Role", role],
					["Cells", status.cells.filter((c) => c.station === name).map((c) => c.name).join(", ")],
					...held.map((kind) => /** @type {Fact} */ ([kind.replace("_", " "), String(status.held[kind])])),
					...(status.peers ?? []).filter((p) => p.node === name).map((p) => /** @type {Fact} */ ([p.peer, standing(p)])),
				] };
			},
		};
	},
	peer: (name) => ({
		controls: [],
		look: ({ peers = [] }) => ({ state: "", facts: [
			["Role", "A function of another process"],
			...peers.filter((p) => p.peer === name).map((p) => /** @type {Fact} */ ([p.node, standing(p)])),
		] }),
	}),
};

export class Inspector {
	/** @type {Choice | undefined} */
	chosen;
	/** @type {View | undefined} */
	#view;
	#state = el("span", { class: "state" });
	#facts = el("dl");

	/** @param {HTMLElement} element @param {Hooks} hooks */
	constructor(element, hooks) {
		this.element = element;
		this.hooks = hooks;
	}

	/** @param {Choice} choice */
	choose({ kind, name }) {
		this.chosen = { kind, name };
		this.#view = views[kind](name, this.hooks);
		const traced = kind === "ue" || kind === "visitor";
		this.element.replaceChildren(
			el("header", {}, el("h2", {}, printable(name)), this.#state, traced && button("Its messages", () => this.hooks.trace(name))),
			...this.#view.controls, this.#facts);
	}

	/** @param {Status} status */
	update(status) {
		if (!this.#view) return;
		const { state, facts } = this.#view.look(status);
		setText(this.#state, state);
		this.#state.dataset.state = state;
		// In place, so that an address stays selected while the timers run.
		const texts = facts.flatMap(([name, value]) => (value ? [name, value] : []));
		texts.forEach((text, i) => setText(this.#facts.children[i] ?? this.#facts.appendChild(el(i % 2 ? "dd" : "dt")), printable(text)));
		while (this.#facts.children.length > texts.length) this.#facts.lastChild?.remove();
	}
}
