package ladder

// CSS styles what HTML returns, in the reader's light or dark scheme. It touches nothing outside a ladder.
const CSS = `
.ladder {
	--paper: #fff; --ink: #1f2328; --dim: #636c76; --rule: #d0d7de; --shade: #f3f5f7;
	--radio: #0b7285; --nas: #8250df; --wire: #0969da; --typed: #8a6100; --good: #1a7f37; --bad: #cf222e;
	--time: 5.5em;
	min-width: calc(var(--time) + var(--columns) * 10.5em);
	font: 13px/1.4 system-ui, sans-serif; color: var(--ink); background: var(--paper);
	border: 1px solid var(--rule); border-radius: 6px; overflow: clip;
}
@media (prefers-color-scheme: dark) {
	.ladder {
		--paper: #0d1117; --ink: #e6edf3; --dim: #9198a1; --rule: #3d444d; --shade: #1a202a;
		--radio: #39c5cf; --nas: #d2a8ff; --wire: #58a6ff; --typed: #d9a93f; --good: #3fb950; --bad: #ff7b72;
	}
}
.ladder * { box-sizing: border-box; }
.ladder .line { display: grid; grid-template-columns: var(--time) minmax(0, 1fr); background: var(--paper); }
.ladder .time { align-self: center; padding-right: 1em; text-align: right; color: var(--dim); font-variant-numeric: tabular-nums; }
.ladder .head { position: sticky; top: 0; z-index: 1; padding: .5em 0; border-bottom: 1px solid var(--rule); }
.ladder .names { display: grid; grid-template-columns: repeat(var(--columns), minmax(0, 1fr)); }
.ladder .names b {
	justify-self: center; max-width: 95%; padding: .2em 1em; overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
	background: var(--shade); border: 1px solid var(--rule); border-radius: 4px;
}
.ladder .lanes {
	display: grid; grid-template-columns: repeat(calc(2 * var(--columns)), minmax(0, 1fr));
	background: linear-gradient(90deg, transparent calc(50% - 1px), var(--rule) 0 calc(50% + 1px), transparent 0)
		0 0 / calc(100% / var(--columns)) 100%;
}

.ladder .radio { color: var(--radio); }
.ladder .nas { color: var(--nas); font-weight: 600; }
.ladder .wire { color: var(--wire); }
.ladder .typed { color: var(--typed); }
.ladder .data { color: var(--good); }
.ladder .aside { color: var(--dim); }
.ladder .problem { color: var(--bad); font-weight: 600; }
.ladder .time, .ladder small { font-weight: 400; }
.ladder small { font-size: 10px; color: var(--dim); }
.ladder .label { padding: 0 .3em; background: var(--paper); }

.ladder .arrow { position: relative; display: flex; justify-content: center; margin: 2px 0 6px; border-bottom: 1px solid; }
.ladder .arrow .label { flex: none; width: max-content; max-width: calc(100% + 10.5em); text-align: center; overflow-wrap: anywhere; }
.ladder .arrow::after { content: ""; position: absolute; bottom: -5px; border: 4.5px solid transparent; }
.ladder .right::after { right: 0; border-left: 9px solid; border-right: 0; }
.ladder .left::after { left: 0; border-right: 9px solid; border-left: 0; }
.ladder .nas .arrow, .ladder .data .arrow { border-bottom-width: 2px; }
.ladder .nas .arrow::after, .ladder .data .arrow::after { bottom: -5.5px; }
.ladder .typed .arrow { border-bottom-style: dashed; }

.ladder .note { position: relative; padding: 1px .6em; font-size: 12px; overflow-wrap: anywhere; }
.ladder .note::before {
	content: ""; position: absolute; top: 6px; left: -4px; width: 6px; height: 6px;
	background: var(--paper); border: 1px solid; border-radius: 50%;
}
.ladder .ahead { text-align: right; }
.ladder .ahead::before { left: auto; right: -4px; }

.ladder summary { cursor: pointer; list-style: none; }
.ladder summary::-webkit-details-marker { display: none; }
.ladder summary .label::after { content: " \25B8"; color: var(--dim); }
.ladder [open] > summary .label::after { content: " \25BE"; }
.ladder summary:hover, .ladder [open] > summary { --paper: var(--shade); }
.ladder pre {
	margin: 0; padding: .6em 1em .8em calc(var(--time) + 1em); max-height: 32em; overflow: auto;
	font: 12px/1.45 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; background: var(--shade);
}
.ladder samp { display: block; margin-top: .6em; font: inherit; color: var(--dim); }

.ladder .mark { --verdict: var(--dim); padding: .3em 0; background: var(--shade); box-shadow: inset 4px 0 var(--verdict), inset 0 1px var(--rule); }
.ladder .mark[data-verdict="PASS"] { --verdict: var(--good); }
.ladder .mark[data-verdict="FAIL"] { --verdict: var(--bad); }
.ladder .mark[data-verdict="INCONCLUSIVE"] { --verdict: var(--typed); }
.ladder .step { font-weight: 600; overflow-wrap: anywhere; }
.ladder .step b { margin-left: .5em; padding: .1em .7em; font-size: 11px; color: var(--paper); background: var(--verdict); border-radius: 1em; }
`
