// @ts-check
// The fields of one message.
import { el, printable } from "./dom.js";

/**
 * As Decoded in decode.go.
 * @typedef {{message?: string, fields?: unknown, hex?: string, withheld?: boolean, problem?: string}} Decoded
 */

/** @param {Decoded} decoded @returns {HTMLElement[]} */
export function drawMessage({ fields, hex, withheld, problem }) {
	const parts = [];
	if (problem) parts.push(el("p", { class: "dim" }, `Not decoded: ${problem}.`));
	if (isGroup(fields)) parts.push(drawFields(fields));
	if (hex) parts.push(el("p", { class: "hex" }, el("b", {}, `${hex.length / 2} octets `), hex.replace(/../g, "$& ")));
	if (withheld) parts.push(el("p", { class: "dim" }, "Keys are hidden, and so are the octets."));
	return parts;
}

/** @param {unknown} value @returns {value is object} */
function isGroup(value) {
	return typeof value === "object" && value !== null && Object.keys(value).length > 0;
}

/** @param {object} group @returns {HTMLElement} */
function drawFields(group) {
	return el("ul", { class: "fields" }, ...Object.entries(group).map(([key, value]) => {
		if (!Array.isArray(group)) return drawField(key, value);
		// A list of names and values, such as SIP's headers, reads best as just that.
		const pair = isGroup(value) && Object.keys(value).join() === "name,value";
		return pair ? drawField(String(Object.values(value)[0]), Object.values(value)[1]) : drawField(`#${Number(key) + 1}`, value);
	}));
}

/** @param {string} name @param {unknown} value */
function drawField(name, value) {
	const key = el("span", { class: "key" }, printable(name));
	if (isGroup(value) && !(Array.isArray(value) && !value.some(isGroup))) return el("li", {}, key, drawFields(value));
	const text = typeof value === "string" ? value.replaceAll("\r\n", "\n") : JSON.stringify(value);
	return el("li", {}, key, " ", el("span", { class: "value" }, printable(text)));
}
