package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"unicode/utf8"
)

// Load reads YAML or JSON files and returns the resolved Config. Later files override earlier ones: mappings merge
// by key and lists are replaced. With no path it returns Default. It opens no socket and looks up no name.
//
// UERANSIM's gnb.yaml and ue.yaml each add a gNB or a UE, and the other files override them all; see Config.Warnings.
func Load(paths ...string) (*Config, error) {
	r := &report{files: paths}
	return merge(r, collect(paths, func(name string) *node {
		text, err := readFile(name)
		if err != nil {
			r.errors = append(r.errors, unreadable(name, err))
			return nil
		}
		if !slices.ContainsFunc(text, func(b byte) bool { return b > ' ' && b < utf8.RuneSelf }) { // in any encoding
			r.warn(position{file: name}, "", "is empty, so it changes nothing")
		}
		return parseFile(r, name, text)
	}))
}

// Parse is Load for the text of one file. Errors give name as the file.
func Parse(name string, text []byte) (*Config, error) {
	r := new(report)
	return merge(r, []*node{parseFile(r, name, text)})
}

// merge takes a tree for each file, or nil for one that is broken.
func merge(r *report, trees []*node) (*Config, error) {
	theirs, before := ueransim{report: r}, len(r.errors)
	whole := !slices.Contains(trees, nil)
	own := slices.DeleteFunc(trees, func(tree *node) bool { return tree == nil || theirs.take(tree) })
	root := &node{kind: mappingNode}
	if whole = whole && len(r.errors) == before; whole {
		root = theirs.tree()
	}
	translated := root
	for _, tree := range own {
		theirs.overridden(translated, tree)
		root = overlay(root, tree)
	}
	if !whole || len(r.errors) > before {
		// Cross-checks would blame the other files for what the broken one holds.
		configForm(new(Config)).read(r, "", root)
		return nil, r.err()
	}
	return build(r, root)
}

// Default returns the resolved Config of an empty file. To change a value that others take their default from,
// such as PLMN, start from a zero Config instead.
func Default() *Config {
	c := new(Config)
	(&resolver{Config: c, report: new(report), root: new(node)}).resolve()
	return c
}

// Resolve returns a validated deep copy of c with every default filled. Resolving that copy changes nothing.
func (c *Config) Resolve() (*Config, error) {
	if c == nil {
		return Default(), nil
	}
	// By way of the tree, a Config built by hand meets the very checks that a file does.
	resolved, err := build(new(report), configForm(c).write())
	if err != nil {
		return nil, err
	}
	resolved.Warnings = slices.Clone(c.Warnings)
	return resolved, nil
}

func build(r *report, root *node) (*Config, error) {
	c := &Config{Warnings: r.warningLines()}
	configForm(c).read(r, "", root)
	(&resolver{Config: c, report: r, root: root}).resolve()
	if err := r.err(); err != nil {
		return nil, err
	}
	return c, nil
}

// readFile stops just past the largest size, so that an endless file is an error too.
func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxFileSize+1))
}

func unreadable(name string, err error) *Error {
	reason := err
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		reason = pathErr.Err
	}
	return &Error{File: name, Problem: fmt.Sprintf("cannot be read: %v; give the path of a YAML or JSON file that you may read", reason), cause: err}
}
