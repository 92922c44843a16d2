package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v4"
)

// YAML returns c, resolved, as a file that loads to the same value. The file holds the secret keys.
func (c *Config) YAML() ([]byte, error) {
	resolved, err := c.Resolve()
	if err != nil {
		return nil, err
	}
	var out []byte
	for _, top := range configForm(resolved).write().children {
		if out, err = top.appendYAML(out); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// appendYAML writes a key of the top level with its value. A long list goes in parts, as the encoder takes some
// kilobytes for each value until its document ends.
func (n *node) appendYAML(out []byte) ([]byte, error) {
	const partLen = 32
	parts := [][]*node{n.children}
	if n.kind == listNode && len(n.children) > partLen {
		parts = slices.Collect(slices.Chunk(n.children, partLen))
	}
	for i, children := range parts {
		part := *n
		part.children = children
		value := part.yaml()
		if len(parts) > 1 {
			value.Style = 0 // a short last part would otherwise be put on one line
		}
		var text bytes.Buffer
		encoder := yaml.NewEncoder(&text)
		encoder.SetIndent(2)
		entry := &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{{Kind: yaml.ScalarNode, Value: n.name}, value}}
		if err := errors.Join(encoder.Encode(entry), encoder.Close()); err != nil {
			return nil, err
		}
		if i > 0 {
			text.Next(len(n.name + ":\n"))
		}
		out = append(out, text.Bytes()...)
	}
	return out, nil
}

// JSON is YAML in the syntax of JSON.
func (c *Config) JSON() ([]byte, error) {
	resolved, err := c.Resolve()
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := json.Indent(&out, configForm(resolved).write().appendJSON(nil), "", "  "); err != nil {
		return nil, err
	}
	return append(out.Bytes(), '\n'), nil
}

func (n *node) yaml() *yaml.Node {
	switch n.kind {
	case literalNode:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: n.text}
	case textNode:
		y := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: n.text}
		if pemText.MatchString(n.text) {
			y.Style = yaml.LiteralStyle
		} else if !plainWord.MatchString(n.text) || reservedWord.MatchString(n.text) {
			y.Style = yaml.DoubleQuotedStyle
		}
		return y
	}
	y := &yaml.Node{Kind: yaml.SequenceNode}
	for _, c := range n.children {
		if n.kind == mappingNode {
			y.Content = append(y.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: c.name})
		}
		y.Content = append(y.Content, c.yaml())
	}
	if n.kind == mappingNode {
		y.Kind = yaml.MappingNode
	}
	if n.fitsOnLine() {
		y.Style = yaml.FlowStyle
	}
	return y
}

// Other programs guess a type from unquoted text, so only what none takes for a number, boolean or null stays bare.
var (
	plainWord    = regexp.MustCompile(`^(?:[A-Za-z][\w.-]*|[0-9.]+ ?[A-Za-z]*[smh]|[0-9]+(?:\.[0-9]+){3}(?:/[0-9]+)?)$`)
	pemText      = regexp.MustCompile(`^(?:[!-~](?:[ -~]*[!-~])?\n)+-----END [A-Z ]+-----$`)
	reservedWord = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null)$`)
)

// fitsOnLine holds for a few short scalars, and for a list of one such mapping.
func (n *node) fitsOnLine() bool {
	if n.kind == listNode && len(n.children) == 1 && n.children[0].kind == mappingNode {
		return n.children[0].fitsOnLine()
	}
	width := 0
	for _, c := range n.children {
		width += len(c.name) + len(c.text) + len(": , ")
	}
	return width <= 60 && !slices.ContainsFunc(n.children, func(c *node) bool { return c.kind >= listNode })
}

func (n *node) appendJSON(out []byte) []byte {
	brackets := "[]"
	switch n.kind {
	case literalNode:
		return append(out, n.text...)
	case textNode:
		return appendJSONString(out, n.text)
	case mappingNode:
		brackets = "{}"
	}
	out = append(out, brackets[0])
	for i, c := range n.children {
		if i > 0 {
			out = append(out, ',')
		}
		if n.kind == mappingNode {
			out = append(appendJSONString(out, c.name), ':')
		}
		out = c.appendJSON(out)
	}
	return append(out, brackets[1])
}

func appendJSONString(out []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // no string fails
	return append(out, quoted...)
}
