// @ts-check
// A plot of the last minute.
import { el, setText } from "../../ladder/assets/dom.js";
import { svg } from "./topology.js";

const windowMs = 60_000;

/**
 * The least of 1, 2 and 5 times a power of ten that is no less than a value.
 * @param {number} value
 */
function ceiling(value) {
	const power = 10 ** Math.floor(Math.log10(value));
	return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}

export class Plot {
	#top = el("span", { class: "top" });
	#empty = el("p", { class: "dim" });

	/**
	 * @param {string} title
	 * @param {(value: number) => string} format
	 * @param {number} least the lowest top of the scale
	 * @param {{name: string, style: "line" | "dots" | "losses"}[]} series
	 */
	constructor(title, format, least, series) {
		this.format = format;
		this.least = least;
		this.series = series.map(({ name, style }, i) => ({
			name, style, points: /** @type {{at: number, value: number}[]} */ ([]),
			path: svg("path", { class: `${style} series-${i}` }), legend: el("span", { class: `legend ${style} series-${i}` }),
		}));
		this.element = el("section", { class: "card plot", "aria-label": title },
			el("header", {}, el("h2", {}, title), ...this.series.map((s) => s.legend)),
			el("div", { class: "area" }, this.#empty, el("div", { "aria-hidden": "true" },
				svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, ...this.series.map((s) => s.path)), this.#top)),
			el("footer", { "aria-hidden": "true" }, el("span", {}, "a minute ago"), el("span", {}, "now")));
	}

	/** @param {number} series @param {number} value */
	add(series, value) {
		this.series[series].points.push({ at: performance.now(), value });
	}

	/** @param {string} whenEmpty */
	draw(whenEmpty) {
		const start = performance.now() - windowMs;
		for (const s of this.series) s.points = s.points.filter((p) => p.at >= start);
		const values = this.series.flatMap((s) => s.points.map((p) => p.value));
		const top = ceiling(Math.max(this.least, ...values));
		setText(this.#top, values.length ? this.format(top) : "");
		setText(this.#empty, values.length ? "" : whenEmpty);
		for (const { name, style, points, path, legend } of this.series) {
			path.setAttribute("d", points.map(({ at, value }, i) => {
				const place = `${(100 * (at - start)) / windowMs} ${100 - (100 * value) / top}`;
				return style === "line" ? `${i ? "L" : "M"}${place}` : `M${place}${style === "dots" ? "h0" : "V0"}`;
			}).join(""));
			const last = points.at(-1);
			setText(legend, !last ? "" : `${name} ${style === "losses" ? points.length : this.format(last.value)}`);
		}
	}
}
