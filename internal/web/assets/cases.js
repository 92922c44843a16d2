// @ts-check
// The view in which a test case is chosen, run and read.
import { button, el, setText } from "../../ladder/assets/dom.js";
import { Ladder } from "../../ladder/assets/ladder.js";
import { byId, get, post } from "./api.js";
import { attempt, row } from "./controls.js";

/**
 * @typedef {import("../../ladder/assets/dom.js").Child} Child
 * @typedef {{tp: number, text: string, faults?: string[], verdict?: string}} Purpose
 * @typedef {{id: string, title: string, basis: string, purposes: Purpose[]}} Case
 * @typedef {{step: string, preamble?: boolean, seconds: number, direction?: string, message?: string, procedure?: string,
 *   tps?: number[], verdict?: string, reason?: string}} Step
 * @typedef {{verdict: string, reason?: string, findings?: string[], virtual_seconds: number, purposes: Purpose[], steps: Step[],
 *   ladder: import("../../ladder/assets/ladder.js").Chart}} Run
 */

/**
 * As in 3GPP's tables, where the UE is on the left.
 * @type {Record<string, string>}
 */
const arrows = { uplink: "→", downlink: "←", network: "net" };

/** @param {string | undefined} v */
const verdict = (v) => v && el("b", { class: "verdict", "data-verdict": v }, v);
/** @param {...Child} content */
const tight = (...content) => el("td", { class: "tight" }, ...content);

/** @param {string} name @param {string[]} heads @param {HTMLElement[]} rows */
function table(name, heads, rows) {
	return el("div", { class: "wide" }, el("table", { "aria-label": name },
		el("thead", {}, el("tr", {}, ...heads.map((head) => el("th", { scope: "col" }, head)))), el("tbody", {}, ...rows)));
}

/** @param {Purpose[]} purposes */
function purposeTable(purposes) {
	return table("Test purposes", ["TP", "Purpose", "Verdict"],
		purposes.map((p) => el("tr", {}, tight(String(p.tp)), el("td", {}, p.text), tight(verdict(p.verdict)))));
}

/**
 * The preamble is shown only if the case ended in it.
 * @param {Step[]} all
 */
function stepTable(all) {
	const steps = all.at(-1)?.preamble ? all : all.filter((s) => !s.preamble);
	return table("Steps", ["Step", "Seconds", "U-S", "Message and procedure", "TP", "Verdict"], steps.map((s) =>
		el("tr", { class: s.preamble && "preamble" },
			tight(s.preamble && "pre ", s.step),
			el("td", { class: "tight number" }, s.seconds.toFixed(3)),
			el("td", { class: "tight", "aria-label": s.direction }, arrows[s.direction ?? ""]),
			el("td", {}, s.message && el("b", {}, `${s.message} `), s.procedure, s.reason && el("div", { class: "reason", "data-verdict": s.verdict ?? "" }, s.reason)),
			tight(s.tps?.join(",")), tight(verdict(s.verdict)))));
}

/** @param {Case} c @param {Ladder} ladder */
function showCase(c, ladder) {
	const faults = new Set(c.purposes.flatMap((p) => p.faults ?? []));
	const fault = el("select", { "aria-label": "The UE's fault" }, el("option", { value: "" }, "with a sound UE"),
		...[...faults].map((name) => el("option", { value: name }, `with the fault ${name}`)));
	const outcome = el("div", {}, purposeTable(c.purposes));
	const run = button("Run", () => attempt(c.id, async () => {
		/** @type {Run} */
		const r = await post("/cases/run", { id: c.id, fault: fault.value });
		if (!outcome.isConnected) return r.verdict; // another case has been chosen meanwhile
		outcome.replaceChildren(
			el("p", { class: "outcome" }, verdict(r.verdict), ` after ${r.virtual_seconds.toFixed(1)} s of virtual time`, r.reason && `: ${r.reason}`),
			...(r.findings ?? []).map((finding) => el("p", {}, `Found: ${finding}`)),
			purposeTable(r.purposes), stepTable(r.steps));
		byId("case-messages").hidden = false;
		ladder.load(r.ladder);
		return r.verdict;
	}), { class: "primary" });
	byId("case-messages").hidden = true;
	byId("case").replaceChildren(el("header", {}, el("h2", {}, c.id)), el("p", {}, c.title),
		el("p", { class: "dim" }, `Basis: ${c.basis}. It runs on a network of its own, so the live one is not touched.`), row(run, fault), outcome);
}

export async function loadCases() {
	const ladder = new Ladder();
	/** @type {{cases: Case[]}} */
	const { cases } = await get("/cases");
	const list = el("select", { size: 2, "aria-labelledby": "case-list-title" }, ...cases.map((c) => el("option", { title: c.title }, c.id)));
	const show = () => showCase(cases[list.selectedIndex], ladder);
	list.addEventListener("change", show);
	list.selectedIndex = 0;
	setText(byId("case-list-title"), `${cases.length} test cases`);
	byId("case-list").append(list);
	byId("case-messages").append(ladder.element);
	show();
}
