// @ts-check
// Which node stands in which lane of a ladder.

/**
 * An event, as Row in row.go.
 * @typedef {object} Row
 * @property {number} id
 * @property {number} at_ns
 * @property {string} node
 * @property {string} [to]
 * @property {string} [ue]
 * @property {string} [interface]
 * @property {string} [protocol]
 * @property {string} label
 * @property {string} layer
 * @property {boolean} [minor]
 * @property {import("./message.js").Decoded} [decoded]
 */

/** The order of the core's functions in the call flows of TS 23.502 and TS 23.401. */
const coreOrder = ["amf", "mme", "smf", "upf", "hss", "ims"];
const accessInterfaces = new Set(["Uu", "NWu", "N2", "S1-MME"]);
const ueRank = 0;
const accessRank = 1;
const otherRank = 2 + coreOrder.length;

/** Where there are more nodes of a rank than this, they share a lane. */
const crowds = [
	{ rank: ueRank, most: 3, name: "UEs" },
	{ rank: accessRank, most: 5, name: "RAN" },
	{ rank: otherRank, most: 4, name: "others" },
];

/** Lanes run from the UEs through the access network to the core. Within a rank, eNBs come last and the rest as they came. */
export class Lanes {
	/** @type {string[]} */
	names = [];
	/** How many UEs take part. */
	ues = 0;
	/** @type {Map<string, number>} */
	#ranks = new Map();
	/** @type {Map<string, number>} */
	#places = new Map();
	/** @type {Set<string>} */
	#onS1 = new Set();

	/** @param {Row} row */
	add(row) {
		this.#rank(row.node, row);
		if (row.to) this.#rank(row.to, row);
		if (row.interface === "S1-MME") this.#onS1.add(row.node);
	}

	/** @param {string} node @param {Row} row */
	#rank(node, row) {
		const inCore = coreOrder.indexOf(node);
		const rank = node === row.ue ? ueRank : inCore >= 0 ? 2 + inCore : accessInterfaces.has(row.interface ?? "") ? accessRank : otherRank;
		if (rank < (this.#ranks.get(node) ?? Infinity)) this.#ranks.set(node, rank);
	}

	/** Gives each node that was added its lane. */
	arrange() {
		this.names = [];
		for (let rank = ueRank; rank <= otherRank; rank++) {
			const nodes = [...this.#ranks].filter(([, r]) => r === rank).map(([node]) => node);
			if (rank === ueRank) this.ues = nodes.length;
			nodes.sort((a, b) => Number(this.#onS1.has(a)) - Number(this.#onS1.has(b)));
			const crowd = crowds.find((c) => c.rank === rank && nodes.length > c.most);
			if (crowd) this.names.push(crowd.name);
			for (const node of nodes) this.#places.set(node, (crowd ? this.names.length : this.names.push(node)) - 1);
		}
	}

	/** @param {string} node */
	of(node) {
		return this.#places.get(node) ?? 0;
	}
}
