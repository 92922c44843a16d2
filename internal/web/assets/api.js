// @ts-check
// The client of the HTTP API. The types are those of openapi.json, as far as the page reads them.

/**
 * @typedef {{name: string, rat: string, station?: string, plmn: string, tac: number, on: boolean, barred: boolean,
 *   level_dbm: number, eab?: {classes: number[], category: string}}} Cell
 * @typedef {{network: string, ipv4?: string, ipv6?: string, slice?: string, access?: string, emergency?: boolean,
 *   flows?: {"5qi": number}[] | null}} Session
 * @typedef {{incoming: boolean, peer: string, state: string, codec?: string, rtp_sent: number, rtp_received: number,
 *   problem?: string}} Call
 * @typedef {{name: string, imsi: string, on: boolean, cell?: string, rat?: string, state: string, registered: boolean,
 *   connected: boolean, guti?: string, network_name?: string, wlan?: {cell?: string, state: string, connected: boolean},
 *   ims?: {registered: boolean, number?: string, call?: Call}, loop_closed?: boolean, sessions: Session[],
 *   timers: {name: string, left_ns: number}[], problems: string[]}} UE
 * @typedef {{name: string, imsi: string, node: string, connected: boolean, sessions: Session[]}} Visitor
 * @typedef {{node: string, peer: string, name?: string, joined: boolean, problem?: string}} Peer
 * @typedef {{uplink: {bytes: number}, downlink: {bytes: number}}} Traffic
 * @typedef {{uptime_ns: number, cells: Cell[], ues: UE[], held: Record<string, number>, traffic?: Traffic, peers?: Peer[],
 *   visitors?: Visitor[]}} Status
 * @typedef {import("../../ladder/assets/lanes.js").Row} Row
 */

const root = "api/v1";
const tokenKey = "cellrig-token";

/** @param {string} id */
export function byId(id) {
	return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** A browser sends a fragment to no server, so the token reaches neither a log nor a Referer. */
export function takeTokenFromAddress() {
	const token = /^#token=(.+)/.exec(location.hash)?.[1];
	if (!token) return;
	history.replaceState(null, "", location.pathname);
	const unescaped = token.replace(/%([0-9a-f]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
	if (/^[!-~]+$/.test(unescaped)) sessionStorage.setItem(tokenKey, unescaped);
}

/** @type {Promise<void> | undefined} */
let asking;

/** All requests that were refused wait for the one dialog. */
function askForToken() {
	return (asking ??= new Promise((resolve) => {
		const dialog = /** @type {HTMLDialogElement} */ (byId("sign-in"));
		const input = /** @type {HTMLInputElement} */ (byId("token"));
		byId("refused").textContent = sessionStorage.getItem(tokenKey) ? "That token was refused." : "";
		dialog.addEventListener("close", () => {
			if (input.checkValidity()) sessionStorage.setItem(tokenKey, input.value);
			input.value = "";
			asking = undefined;
			resolve();
		}, { once: true });
		dialog.showModal();
	}));
}

/**
 * Throws the API's own words for anything but success.
 * @param {string} path
 * @param {RequestInit} options
 */
export async function request(path, options = {}) {
	for (;;) {
		const token = sessionStorage.getItem(tokenKey);
		const response = await fetch(root + path, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {} });
		if (response.ok) return response;
		const refusal = await response.json().catch(() => ({ error: response.statusText }));
		if (response.status !== 401) throw new Error(refusal.error);
		if (token === sessionStorage.getItem(tokenKey)) await askForToken();
	}
}

/** @param {string} path */
export async function get(path) {
	return (await request(path)).json();
}

/** @param {string} path @param {object} body */
export async function post(path, body = {}) {
	return (await request(path, { method: "POST", body: JSON.stringify(body) })).json();
}

/** @param {number} ms */
export function pause(ms) {
	return new Promise((resolve) => setTimeout(resolve, ms));
}

/**
 * Follows the event stream, and resumes it after any break. EventSource cannot show a token, so this reads the format
 * itself. A tab that is out of sight lets go, which spares the network and the browser's few connections.
 */
export class EventStream {
	#position = "";
	#packets = true;
	#abort = new AbortController();

	/** @param {{row: (row: Row) => void, missed: (count: number) => void, reset: () => void}} on */
	constructor(on) {
		this.on = on;
		document.addEventListener("visibilitychange", () => this.#abort.abort());
		this.#run();
	}

	/** @param {boolean} wanted */
	wantPackets(wanted) {
		this.#packets = wanted;
		this.#abort.abort();
	}

	async #run() {
		for (;;) {
			if (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
			this.#abort = new AbortController();
			await this.#read().catch(() => {}); // the status shows that the network is away
			if (!this.#abort.signal.aborted) await pause(1000);
		}
	}

	async #read() {
		const kinds = `message,state,timer,problem${this.#packets ? ",packet" : ""}`;
		const response = await request(`/events?${new URLSearchParams({ kinds, after: this.#position })}`, { signal: this.#abort.signal });
		const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
		for (let rest = "", part; !(part = await reader.read()).done;) {
			const blocks = (rest + part.value).split("\n\n");
			rest = blocks.pop() ?? "";
			for (const block of blocks) this.#dispatch(block);
		}
	}

	/** @param {string} block */
	#dispatch(block) {
		/** @type {Record<string, string>} */
		const fields = {};
		for (const line of block.split("\n")) {
			const colon = line.indexOf(": ");
			fields[line.slice(0, colon)] = line.slice(colon + 2);
		}
		this.#position = fields.id;
		if (fields.event === "reset") this.on.reset();
		else if (fields.event === "missed") this.on.missed(JSON.parse(fields.data).count);
		else if (fields.data) this.on.row(JSON.parse(fields.data));
	}
}
