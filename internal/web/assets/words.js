// @ts-check
// How the page words what the API reports.

/** @typedef {import("./api.js").UE} UE */

/** @type {Record<string, string>} */
export const ratNames = { nr: "NR", eutra: "LTE", wlan: "Wi-Fi" };

/** @param {UE} ue */
export function callOf(ue) {
	return ue.ims?.call?.state === "idle" ? undefined : ue.ims?.call;
}

/**
 * This is also a value of data-state.
 * @param {UE | import("./api.js").Visitor} ue
 */
export function stateOf(ue) {
	if ("on" in ue) {
		if (!ue.on) return "off";
		if (!ue.registered) return "deregistered";
		const call = callOf(ue);
		if (call) return call.state === "incoming" ? "ringing" : "in call";
	}
	return ue.connected ? "connected" : "idle";
}

/** @param {import("./api.js").Cell} cell */
export function cellStateOf(cell) {
	return !cell.on ? "off" : cell.barred ? "barred" : "on";
}

/** @param {number} ns */
export function clock(ns) {
	const s = Math.floor(ns / 1e9);
	/** @param {number} n */
	const two = (n) => String(Math.floor(n)).padStart(2, "0");
	return s < 60 ? `${s} s` : s < 3600 ? `${Math.floor(s / 60)}:${two(s % 60)}` : `${Math.floor(s / 3600)}:${two((s / 60) % 60)}:${two(s % 60)}`;
}

/** @param {number} n */
const rounded = (n) => String(Number(n.toPrecision(3)));

/** @param {number} bitsPerSecond */
export function rate(bitsPerSecond) {
	const power = Math.max(0, Math.min(3, Math.floor(Math.log10(bitsPerSecond) / 3)));
	return `${rounded(bitsPerSecond / 1000 ** power)} ${["", "k", "M", "G"][power]}bit/s`;
}

/** @param {number} ms */
export function delay(ms) {
	return `${rounded(ms)} ms`;
}
