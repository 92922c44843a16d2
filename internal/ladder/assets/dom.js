// @ts-check
// Every element is made here. Strings become text nodes and never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number | boolean | undefined>} attributes false and undefined leave one out
 * @param {Child[]} children
 */
export function fill(element, attributes, children) {
	for (const [name, value] of Object.entries(attributes)) {
		if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : String(value));
	}
	for (const child of children) if (child) element.append(child);
	return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | number | boolean | undefined>} attributes
 * @param {...Child} children
 */
export function el(tag, attributes = {}, ...children) {
	return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} text
 * @param {() => unknown} act
 * @param {Record<string, string | boolean>} attributes
 */
export function button(text, act, attributes = {}) {
	const b = el("button", { type: "button", ...attributes }, text);
	b.addEventListener("click", act);
	return b;
}

/**
 * Leaves equal text alone, so that a selection stays and a screen reader does not repeat it.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
	if (node.textContent !== text) node.textContent = text;
}

/**
 * Spells out what could reorder or hide text.
 * @param {string} text
 */
export function printable(text) {
	return text.replace(/[\p{Cc}\p{Cf}]/gu, (c) => (c === "\n" ? c : `\\u${(c.codePointAt(0) ?? 0).toString(16).padStart(4, "0")}`));
}

/** @param {number} n @param {string} noun */
export function counted(n, noun) {
	return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

/**
 * A list box of rows of one height, of which only those in view exist.
 * @template T
 */
export class VirtualList {
	/** @type {T[]} */
	items = [];
	/** @type {T | undefined} */
	current;
	/** @type {Map<T, HTMLElement>} */
	#drawn = new Map();
	#body = el("div", { class: "virtual-body", role: "presentation" });
	static #serial = 0;

	/**
	 * @param {string} label
	 * @param {number} rowHeight in pixels
	 * @param {(item: T) => HTMLElement} draw
	 * @param {(item: T, opened: boolean) => void} choose gets true for a click or Enter, and false for an arrow key
	 */
	constructor(label, rowHeight, draw, choose) {
		this.rowHeight = rowHeight;
		this.draw = draw;
		this.choose = choose;
		this.element = el("div", { class: "virtual", role: "listbox", tabindex: 0, "aria-label": label }, this.#body);
		this.element.style.setProperty("--row", `${rowHeight}px`);
		this.element.addEventListener("scroll", () => this.#render());
		this.element.addEventListener("keydown", (e) => this.#onKey(e));
		new ResizeObserver(() => this.#render()).observe(this.element);
	}

	/** @param {T[]} items @param {boolean} afresh whether rows that stay must be drawn again */
	show(items, afresh) {
		this.items = items;
		this.#body.style.height = `${items.length * this.rowHeight}px`;
		if (afresh) {
			this.#drawn.clear();
			this.#body.replaceChildren();
		}
		this.#render();
	}

	/** @param {T} item */
	redraw(item) {
		this.#drawn.get(item)?.replaceChildren(...this.draw(item).childNodes);
	}

	get atEnd() {
		const { scrollTop, clientHeight, scrollHeight } = this.element;
		return scrollHeight - scrollTop - clientHeight < this.rowHeight;
	}

	/**
	 * Scrolls as little as brings a row into view.
	 * @param {number} index
	 */
	reveal(index) {
		const top = index * this.rowHeight;
		this.element.scrollTop = Math.min(top, Math.max(this.element.scrollTop, top + this.rowHeight - this.element.clientHeight));
		this.#render();
	}

	#render() {
		const spare = 4;
		const first = Math.max(0, Math.floor(this.element.scrollTop / this.rowHeight) - spare);
		const visible = this.items.slice(first, first + Math.ceil(this.element.clientHeight / this.rowHeight) + 2 * spare);
		const wanted = new Set(visible);
		for (const [item, row] of this.#drawn) {
			if (wanted.has(item)) continue;
			row.remove();
			this.#drawn.delete(item);
		}
		this.#body.style.paddingTop = `${first * this.rowHeight}px`;
		let active = "";
		visible.forEach((item, i) => {
			const row = this.#drawn.get(item) ?? this.#create(item);
			if (this.#body.children[i] !== row) this.#body.insertBefore(row, this.#body.children[i] ?? null);
			fill(row, { "aria-posinset": first + i + 1, "aria-setsize": this.items.length, "aria-selected": String(item === this.current) }, []);
			if (item === this.current) active = row.id;
		});
		if (active) this.element.setAttribute("aria-activedescendant", active);
		else this.element.removeAttribute("aria-activedescendant");
	}

	/** @param {T} item */
	#create(item) {
		const row = fill(this.draw(item), { role: "option", id: `option-${++VirtualList.#serial}` }, []);
		row.addEventListener("click", () => this.#move(this.items.indexOf(item), true));
		this.#drawn.set(item, row);
		return row;
	}

	/** @param {number} index @param {boolean} opened */
	#move(index, opened) {
		index = Math.max(0, Math.min(index, this.items.length - 1));
		if ((this.current = this.items[index]) === undefined) return;
		this.choose(this.current, opened);
		this.reveal(index);
	}

	/** @param {KeyboardEvent} e */
	#onKey(e) {
		const page = Math.floor(this.element.clientHeight / this.rowHeight);
		const known = this.current === undefined ? -1 : this.items.indexOf(this.current);
		const at = known >= 0 ? known : Math.ceil(this.element.scrollTop / this.rowHeight);
		const step = known >= 0 ? 1 : 0;
		/** @type {Record<string, number | undefined>} */
		const targets = {
			ArrowDown: at + step, ArrowUp: at - step, PageDown: at + page, PageUp: at - page,
			Home: 0, End: this.items.length, Enter: at, " ": at,
		};
		const target = targets[e.key];
		if (target === undefined || e.altKey || e.ctrlKey || e.metaKey) return;
		e.preventDefault();
		this.#move(target, e.key === "Enter" || e.key === " ");
	}
}
