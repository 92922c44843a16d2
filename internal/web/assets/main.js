// @ts-check
// Puts the page together, and keeps it in step with the network.
import { counted, el, setText } from "../../ladder/assets/dom.js";
import { Ladder } from "../../ladder/assets/ladder.js";
import { EventStream, byId, get, pause, request, takeTokenFromAddress } from "./api.js";
import { loadCases } from "./cases.js";
import { attempt, notify } from "./controls.js";
import { Inspector } from "./inspector.js";
import { Plot } from "./plot.js";
import { Roster } from "./roster.js";
import { Topology, chipsPerCell } from "./topology.js";
import { clock, delay, rate } from "./words.js";

/** @typedef {import("./api.js").Status} Status */

takeTokenFromAddress();

/** @type {Status | undefined} */
let status;
/**
 * The status from which the next throughput is reckoned.
 * @type {Status | undefined}
 */
let metered;
/** Ends the wait for the next status. */
let hurry = () => {};

const throughput = new Plot("Throughput", rate, 10_000, [{ name: "down", style: "line" }, { name: "up", style: "line" }]);
const pings = new Plot("Ping", delay, 1, [{ name: "last", style: "dots" }, { name: "lost", style: "losses" }]);
const roster = new Roster(choose);
const topology = new Topology(choose, (cell) => roster.find(cell));
const ladder = new Ladder({
	decode: async (row) => (await get(`/events/${row.id}`)).decoded,
	onLayer: (layer, shown) => layer === "data" && stream.wantPackets(shown),
});
const inspector = new Inspector(byId("inspector"), {
	changed: () => hurry(),
	pinged: (ms) => pings.add(ms === undefined ? 1 : 0, ms ?? 0),
	trace: (ue) => ladder.onlyUE(ue),
});

/**
 * Rows wait here, so that a burst is drawn once.
 * @type {import("../../ladder/assets/ladder.js").Line[]}
 */
let arrived = [];
let latest = 0;
const stream = new EventStream({
	row(row) {
		latest = row.at_ns;
		if (row.layer !== "data") hurry();
		queue(row);
	},
	missed: (count) => queue({ at_ns: latest, label: `${counted(count, "event")} had left the network's history before this page could read them` }),
	reset() {
		arrived = [];
		latest = 0;
		inspector.chosen = undefined;
		hurry();
		ladder.load({ rows: [], marks: [{ at_ns: 0, label: "The network has been started anew" }] });
	},
});

/** @param {import("../../ladder/assets/ladder.js").Line} line */
function queue(line) {
	if (arrived.push(line) === 1) setTimeout(() => ladder.append(arrived.splice(0)), 50);
}

/** @param {import("./topology.js").Choice} choice */
function choose(choice) {
	inspector.choose(choice);
	if (status) draw(status);
}

/** @param {Status} now */
function draw(now) {
	const { ues, cells, visitors = [] } = now;
	if (!inspector.chosen) {
		inspector.choose(ues[0] ? { kind: "ue", name: ues[0].name } : cells[0] ? { kind: "cell", name: cells[0].name } : { kind: "function", name: "amf" });
	}
	topology.update(now, inspector.chosen);
	inspector.update(now);
	byId("roster").hidden = ues.length + visitors.length <= chipsPerCell;
	roster.update(now);
	const registered = ues.filter((u) => u.registered).length + visitors.length;
	setText(byId("summary"), `${registered.toLocaleString("en")} of ${counted(ues.length + visitors.length, "UE")} registered · up ${clock(now.uptime_ns)}`);
	throughput.draw(now.traffic ? "" : "The user plane is counted in the core's process.");
	pings.draw("Pings sent from this page show here.");
}

/** @param {Status} now */
function meter(now) {
	const seconds = (now.uptime_ns - (metered?.uptime_ns ?? Infinity)) / 1e9;
	if (seconds >= 0 && seconds < 0.9) return;
	const before = metered?.traffic;
	metered = now;
	if (seconds < 0 || !before || !now.traffic) return;
	throughput.add(0, Math.max(0, 8 * (now.traffic.downlink.bytes - before.downlink.bytes)) / seconds);
	throughput.add(1, Math.max(0, 8 * (now.traffic.uplink.bytes - before.uplink.bytes)) / seconds);
}

/** Asks each second, sooner after an event, and never for more than a tenth of the time. */
async function watch() {
	for (;;) {
		const news = new Promise((resolve) => (hurry = () => resolve(undefined)));
		const began = performance.now();
		if (!document.hidden) await look();
		const rest = Math.min(Math.max(150, 9 * (performance.now() - began)), 5000);
		await Promise.all([pause(rest), Promise.race([news, pause(1000)])]);
	}
}

async function look() {
	/** @type {Status | Error} */
	const now = await get("/status").catch((e) => e);
	const away = now instanceof Error;
	document.body.classList.toggle("away", away);
	setText(byId("link"), away ? "No answer from the network; trying again" : "Live");
	if (away) return;
	meter((status = now));
	draw(now);
}

let casesLoaded = false;

function route() {
	takeTokenFromAddress();
	const view = location.hash === "#cases" ? "cases" : "network";
	for (const name of ["network", "cases"]) {
		byId(`${name}-view`).hidden = name !== view;
		byId(`to-${name}`).ariaCurrent = name === view ? "page" : null;
	}
	if (view !== "cases" || casesLoaded) return;
	casesLoaded = true;
	loadCases().catch((e) => {
		casesLoaded = false;
		notify(`Test cases: ${e.message}`, "failed");
	});
}

/** A plain link could not show the token. */
async function downloadCapture() {
	const url = URL.createObjectURL(await (await request("/capture")).blob());
	el("a", { href: url, download: "cellrig.pcapng" }).click();
	setTimeout(() => URL.revokeObjectURL(url), 60_000);
	return "downloaded. It holds session keys.";
}

function offerTheme() {
	const system = matchMedia("(prefers-color-scheme: dark)");
	const { dataset } = document.documentElement;
	const dark = () => (dataset.theme ? dataset.theme === "dark" : system.matches);
	const label = () => setText(byId("theme"), dark() ? "Light" : "Dark");
	byId("theme").addEventListener("click", () => {
		dataset.theme = dark() ? "light" : "dark";
		label();
	});
	system.addEventListener("change", label);
	label();
}

byId("topology").append(topology.element);
byId("roster").append(roster.element);
byId("messages").append(ladder.element);
byId("plots").append(throughput.element, pings.element);
byId("capture").addEventListener("click", () => attempt("Capture", downloadCapture));
addEventListener("hashchange", route);
offerTheme();
route();
watch();
