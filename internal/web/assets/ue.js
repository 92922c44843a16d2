// @ts-check
// What the inspector shows of a UE, and what can be done to it.
import { button, el } from "../../ladder/assets/dom.js";
import { pause, post } from "./api.js";
import { field, onEnter, row, tick, wholeNumber } from "./controls.js";
import { callOf, clock, delay, ratNames } from "./words.js";

/**
 * @typedef {import("./api.js").UE} UE
 * @typedef {import("./api.js").Visitor} Visitor
 * @typedef {import("./inspector.js").Fact} Fact
 * @typedef {import("./inspector.js").Hooks} Hooks
 */

/** @param {import("./api.js").Session} s @returns {Fact} */
function sessionFact(s) {
	const classes = s.flows?.map((f) => f["5qi"]).join(", ");
	return [s.emergency ? "emergency" : s.network,
		[s.ipv4, s.ipv6, s.slice && `slice ${s.slice}`, classes && `QoS ${classes}`, s.access === "wlan" && "over Wi-Fi"].filter(Boolean).join(" · ")];
}

/** @param {UE} u @returns {Fact[]} */
export function ueFacts(u) {
	const call = u.ims?.call;
	return [
		["State", u.state],
		["Cell", u.cell && `${u.cell} · ${ratNames[u.rat ?? ""]}${u.network_name ? ` · ${u.network_name}` : ""}`],
		["Wi-Fi", u.wlan && u.wlan.cell !== u.cell && [u.wlan.cell, u.wlan.state, u.wlan.connected ? "connected" : "idle"].filter(Boolean).join(" · ")],
		["IMSI", u.imsi],
		["GUTI", u.guti],
		...u.sessions.map(sessionFact),
		["Number", u.ims && (u.ims.number ?? "not registered in the IMS")],
		["Call", call && [`${call.incoming ? "from" : "to"} ${call.peer}`, call.state === "idle" ? "ended" : call.state, call.codec,
			call.rtp_sent > 0 && `RTP ${call.rtp_sent} out, ${call.rtp_received} in`, call.problem].filter(Boolean).join(" · ")],
		["Test loop", u.loop_closed && "closed"],
		["Timers", u.timers.map((t) => `${t.name}\u00a0${clock(t.left_ns).replace(" ", "\u00a0")}`).join(" · ") || "none running"],
		...u.problems.map((text) => /** @type {Fact} */ (["Problem", text])),
	];
}

/** @param {Visitor} v @returns {Fact[]} */
export function visitorFacts(v) {
	return [["IMSI", v.imsi], ["Served by", v.node], ...v.sessions.map(sessionFact)];
}

/**
 * The paths of the UEs that are being pinged each second. That goes on while another is selected.
 * @type {Map<string, symbol>}
 */
const pinging = new Map();

/**
 * @template T
 * @param {import("./controls.js").Verbs<T>} verbs
 * @param {Hooks} hooks
 * @param {() => object} options
 */
function pingButtons(verbs, hooks, options) {
	const once = async () => {
		const report = await post(`${verbs.path}/ping`, options()).catch((e) => {
			hooks.pinged(undefined);
			throw e;
		});
		const reply = report.replies?.[0];
		hooks.pinged(reply && reply.rtt_ns / 1e6);
		if (!reply) throw new Error(`no reply from ${report.to}`);
		return `reply from ${report.to} in ${delay(reply.rtt_ns / 1e6)}`;
	};
	const keep = button("Keep pinging", async () => {
		const run = Symbol();
		if (!pinging.delete(verbs.path)) pinging.set(verbs.path, run);
		keep.setAttribute("aria-pressed", String(pinging.has(verbs.path)));
		while (pinging.get(verbs.path) === run) await Promise.allSettled([once(), pause(1000)]); // the plot shows a loss
	}, { "aria-pressed": String(pinging.has(verbs.path)) });
	return [verbs.button("Ping", () => once().finally(hooks.changed)), keep];
}

/**
 * The verbs that start in the network, and so work on a UE of any process.
 * @template T
 * @param {import("./controls.js").Verbs<T>} verbs
 */
function networkControls(verbs) {
	const wait = field("The test loop's delay in seconds", "Delay, s"), cause = field("5GMM or EMM cause", "Cause");
	const again = tick("again");
	return [
		row(wait, verbs.button("Close loop", () => verbs.send("loop", { delay_ns: 1e9 * wholeNumber(wait.value) })),
			verbs.button("Open loop", () => verbs.send("loop", { open: true }))),
		row(cause, verbs.button("Deregister", () => verbs.send("deregister", { again: again.box.checked, cause: wholeNumber(cause.value) })), again.label),
	];
}

/** @param {import("./controls.js").Verbs<UE>} verbs @param {Hooks} hooks */
export function ueControls(verbs, hooks) {
	const number = field("Number to call; 100 answers and echoes", "Number", "100");
	const network = field("Data network, also for a ping", "DNN");
	const type = el("select", { "aria-label": "Session type" }, el("option", { value: "" }, "any type"), ...["ipv4", "ipv6", "ipv4v6"].map((t) => el("option", {}, t)));
	const slice = field("Slice", "Slice");
	const target = field("Address to ping; by default the gateway", "Ping address");
	const cell = field("Cell to hand over to", "Cell");
	const route = el("select", { "aria-label": "Handover route" }, el("option", { value: "" }, "usual route"), ...["direct", "core"].map((r) => el("option", {}, r)));
	const handOver = () => verbs.send("handover", { cell: cell.value.trim(), route: route.value || undefined });
	const command = field("AT command", "AT+CFUN?");
	const emergency = tick("emergency"), normal = tick("normal priority"), downlink = tick("downlink"), ipv6 = tick("IPv6");
	const pingOptions = () => ({
		network: network.value.trim() || undefined, to: target.value.trim() || undefined, downlink: downlink.box.checked, ipv6: ipv6.box.checked,
	});
	const connect = () => verbs.send("connect", {
		...session(), type: type.value || undefined, slice: slice.value.trim() || undefined, normal_priority: normal.box.checked,
	});
	const session = () => (emergency.box.checked ? { emergency: true } : { network: network.value.trim() });
	const at = async () => {
		const { lines, ok, reason } = await post(`${verbs.path}/at`, { command: command.value || command.placeholder }).finally(hooks.changed);
		if (!ok) throw new Error([...lines, `ERROR (${reason})`].join("\n"));
		return [...lines, "OK"].join("\n");
	};
	return [
		row(...pingButtons(verbs, hooks, pingOptions),
			verbs.button("Idle", () => verbs.send("idle"), (u) => u.connected || u.wlan?.connected),
			verbs.button((u) => (u.on ? "Switch off" : "Switch on"), (u) => verbs.send(u.on ? "off" : "on"))),
		row(...onEnter(number, verbs.button("Call", () => verbs.send("call", { number: number.value.trim() }), (u) => u.ims && !callOf(u))),
			verbs.button("Answer", () => verbs.send("answer"), (u) => callOf(u)?.state === "incoming"),
			verbs.button("Hang up", () => verbs.send("hangup"), callOf)),
		el("details", {}, el("summary", {}, "Handover, sessions, ping options, AT and test loop"),
			row(...onEnter(cell, verbs.button("Hand over", handOver, (u) => u.registered)), route),
			row(network, type, slice),
			row(verbs.button("Connect", connect), verbs.button("Disconnect", () => verbs.send("disconnect", session())), emergency.label, normal.label),
			row(target, downlink.label, ipv6.label),
			row(...onEnter(command, verbs.button("Send AT", at))),
			...networkControls(verbs)),
	];
}

/** @param {import("./controls.js").Verbs<Visitor>} verbs @param {Hooks} hooks */
export function visitorControls(verbs, hooks) {
	return [
		row(...pingButtons(verbs, hooks, () => ({})), verbs.button("Idle", () => verbs.send("idle"), (v) => v.connected)),
		...networkControls(verbs),
	];
}
